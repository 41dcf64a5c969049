"""Seismic Unix parameter files: name=value,value,... with comments and continued lines."""

import re
from dataclasses import dataclass

from .numbers import number


@dataclass
class Assignment:
    name: str
    line: int
    text: str

    def numbers(self, where: str = "") -> list[float]:
        return [
            number(token, f"line {self.line}{where}, {self.name}")
            for token in self.text.rstrip(",").split(",")
        ]


def without_comment(line: str) -> str:
    return line.partition("#")[0]


def assignments(lines: list[str]) -> list[Assignment]:
    found: list[Assignment] = []
    for line_number, line in enumerate(lines, 1):
        plain = " ".join(re.sub(r"""[\\"']""", " ", without_comment(line)).split())
        for token in re.sub(r" ?([=,]) ?", r"\1", plain).split():
            if "=" in token:
                # "1,2, vnmo=3" has become one token, so every name starts a new assignment.
                before, *rest = re.split(r"(?:^|,)([A-Za-z_]\w*)=", token)
                if found and before and "=" not in before:
                    found[-1].text += before
                for name, text in zip(rest[::2], rest[1::2], strict=True):
                    found.append(Assignment(name.lower(), line_number, text))
            elif found and re.match(r"[-+.,\d]", token) and not re.match(r"\d?>", token):
                # A list that goes on, perhaps on the next line. With no comma between, the blank
                # is kept, and reported when the list is read.
                joined = not found[-1].text or found[-1].text.endswith(",") or token.startswith(",")
                found[-1].text += token if joined else f" {token}"
    return found
