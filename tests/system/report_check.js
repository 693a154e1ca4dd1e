// Appended to a report, this uses it as a reader would, and puts what it saw into the title.
'use strict';

function survey() {
  const view = document.querySelector('#view canvas');
  const copy = Object.assign(document.createElement('canvas'), { width: view.width, height: view.height });
  const context = copy.getContext('2d');
  context.drawImage(view, 0, 0);
  const { data } = context.getImageData(0, 0, copy.width, copy.height);
  const counts = { green: 0, blue: 0 };
  for (let i = 0; i < data.length; i += 4) {
    counts.green += data[i + 1] > data[i] + 35 && data[i + 1] > data[i + 2] + 20;
    counts.blue += data[i + 2] > data[i + 1] + 50;
  }
  return counts;
}

const first = survey();
const row = document.querySelector('tr.fail[data-faces]');
row.click();
const highlighted = survey();
const caption = document.getElementById('picked').textContent;
row.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' }));
const restored = survey();
document.querySelector('#view canvas').dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowUp' }));

document.title = [
  first.green > 5000 && first.blue > 50 && 'drawn',
  highlighted.green < first.green / 10 && highlighted.blue > 50 && `highlights ${caption}`,
  restored.green === first.green && 'restores',
  survey().green !== first.green && 'turns',
  document.querySelector('h1').children.length === 0 && document.querySelector('h1').textContent,
].join('; ');
