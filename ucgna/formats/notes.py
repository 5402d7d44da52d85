"""What an import assumed, dropped and turned."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ucgna.case import Case

_NAMES_SHOWN = 12


@dataclass(frozen=True, kw_only=True)
class Imported:
    """A valid case, and how it differs from the files that it came from."""

    case: Case
    assumptions: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    turned: tuple[str, ...] = ()  # connections whose ends were swapped to follow the flow

    def report(self) -> str:
        """One line for each assumption and each thing dropped, and one for the turned arcs."""
        lines = [f"assumed: {text}" for text in self.assumptions]
        lines += [f"dropped: {text}" for text in self.dropped]
        if self.turned:
            lines.append(
                f"turned to follow the flow ({len(self.turned)}): {', '.join(self.turned)}"
            )
        return "\n".join(lines)


@dataclass
class Notes:
    """Each remark is made once, with the names of the elements that it is about."""

    assumptions: dict[str, list[str]] = field(default_factory=dict)
    dropped: dict[str, list[str]] = field(default_factory=dict)
    turned: list[str] = field(default_factory=list)

    def assume(self, text: str, *names: str) -> None:
        self.assumptions.setdefault(text, []).extend(names)

    def drop(self, text: str, *names: str) -> None:
        self.dropped.setdefault(text, []).extend(names)

    def about(self, case: Case) -> Imported:
        return Imported(
            case=case,
            assumptions=tuple(_line(*remark) for remark in self.assumptions.items()),
            dropped=tuple(_line(*remark) for remark in self.dropped.items()),
            turned=tuple(self.turned),
        )


def _line(text: str, about: Iterable[str]) -> str:
    names = list(dict.fromkeys(about))
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return f"{text}: {', '.join(names[:_NAMES_SHOWN])}{more}" if names else text
