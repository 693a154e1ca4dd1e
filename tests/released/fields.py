"""Usage: python3 fields.py < DESCRIPTOR-SET

Prints a line for each field and enum value, with all that a client relies on.
"""

import sys
from collections.abc import Iterator
from typing import Any

from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorSet


def lines(scope: str, messages: Any, enums: Any) -> Iterator[str]:
    for enum in enums:
        for value in enum.value:
            yield f"enum {scope}{enum.name}.{value.name} {value.number}"
    for message in messages:
        for field in message.field:
            repeated = "repeated " if field.label == FieldDescriptorProto.LABEL_REPEATED else ""
            kind = field.type_name.rpartition(".")[2] or FieldDescriptorProto.Type.Name(field.type)[5:].lower()
            yield f"field {scope}{message.name}.{field.name} {field.number} {repeated}{kind}"
        yield from lines(f"{scope}{message.name}.", message.nested_type, message.enum_type)


for file in FileDescriptorSet.FromString(sys.stdin.buffer.read()).file:
    print(*lines("", file.message_type, file.enum_type), sep="\n")
