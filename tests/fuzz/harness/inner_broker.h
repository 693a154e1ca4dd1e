// A broker inside this process, which is new for each input.
#ifndef KATACHI_TESTS_FUZZ_INNER_BROKER_H
#define KATACHI_TESTS_FUZZ_INNER_BROKER_H

// The client's ZeroMQ socket, which lasts. Random ids then count up as 0101..., 0202..., so that a later
// part of the input can name an earlier one's job.
void *kt_inner_broker_start(void);

// Answers what has been sent, and hands out steps.
void kt_inner_broker_turn(void);

// In place of a worker: the service's next step succeeds, with its first input as each output.
void kt_inner_broker_work(const char *service);

void kt_inner_broker_stop(void);

#endif
