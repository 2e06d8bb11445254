"""Writes cirbus(1) and cirbus.conf(5) from the program's own help, so that they cannot disagree with it.

Usage: manual_pages.py PROGRAM CONFIGURATION_DIRECTORY PAGE_1 PAGE_5
"""
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Help:
    usage: str
    details: str
    flags: dict[str, str]
    settings: dict[str, str]
    example: str


def ask(program: str, *arguments: str) -> str:
    return subprocess.check_output([Path(program).absolute(), *arguments], text=True)


def options_under(heading: str, text: str) -> dict[str, str]:
    """From the name and placeholder of each option to its help."""
    section = re.search(rf"^{heading}.*:\n((?: .*\n)+)", text, re.MULTILINE)
    found = re.findall(r"^  --(\S+(?: \S+)?)\s{2,}(.*(?:\n {3,}.*)*)", section[1] if section else "", re.MULTILINE)
    return {name: " ".join(words.split()) for name, words in found}


def help_of(program: str, subcommand: str) -> Help:
    text = ask(program, *subcommand.split(), "--help")
    usage, details = text.split("\n\n")[:2]
    flags, settings = options_under("Flags", text), options_under("Settings", text)
    return Help(usage.removeprefix("Usage: "), details, flags, settings, text.rpartition("Example:\n")[2].rstrip())


def escaped(text: str) -> str:
    text = text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq").replace('"', "\\(dq")
    return re.sub(r"^\.", r"\\&.", text, flags=re.MULTILINE)


def definitions(terms: dict[str, str]) -> list[str]:
    return [f".TP\n\\fB{escaped(term)}\\fR\n{escaped(meaning)}" for term, meaning in terms.items()]


def subcommand_section(name: str, told: Help) -> list[str]:
    settings = ", ".join(setting.split()[0] for setting in told.settings)
    return [
        f".SS {name}\n\\fB{escaped(told.usage)}\\fR\n.PP\n{escaped(told.details)}",
        *definitions({f"--{flag}": meaning for flag, meaning in told.flags.items()}),
        *([f".PP\nSettings: {escaped(settings)}."] if settings else []),
        f".PP\n.EX\n{escaped(told.example)}\n.EE",
    ]


def program_page(helps: dict[str, Help]) -> list[str]:
    statuses = {
        "0": "Done.",
        "1": "The answer is no: rejected, invalid, partly applied, or a failed audit.",
        "2": "Wrong usage, or a wrong setting.",
        "3": "A server could not be reached, or did not answer in time.",
    }
    return [
        ".SH NAME\ncirbus \\- a Common Interoperability Registry on a message bus",
        ".SH SYNOPSIS\n.B cirbus\n.I SUBCOMMAND\n[\\fIFLAG\\fR]... [\\fIARGUMENT\\fR]...",
        ".SH DESCRIPTION\ncirbus ties together the names that a plant's systems have for the same thing.",
        "It reads OAGIS BODs from RabbitMQ, executes each as one PostgreSQL transaction, and publishes the reply.",
        "Results go to standard output; progress, errors and the log go to standard error.",
        "The settings are in\n.BR cirbus.conf (5).",
        ".SH SUBCOMMANDS",
        *(line for name, told in helps.items() for line in subcommand_section(name, told)),
        ".SH EXIT STATUS",
        *definitions(statuses),
        ".SH SEE ALSO\n.BR cirbus.conf (5),\nand the manual in share/doc/cirbus.",
    ]


def settings_page(helps: dict[str, Help], directory: str) -> list[str]:
    settings = {name: meaning for told in helps.values() for name, meaning in told.settings.items()}
    return [
        ".SH NAME\ncirbus.conf \\- the settings of cirbus",
        ".SH DESCRIPTION",
        escaped("Each setting is a flag (--amqp-url), a variable (CIRBUS_AMQP_URL) and a key of the file that"),
        escaped("--config names, in that order of precedence. The file has one key = value a line, and # comments."),
        escaped(f"The systemd service reads {directory}/cirbus.conf."),
        ".SH SETTINGS",
        *definitions(settings),
        ".SH SEE ALSO\n.BR cirbus (1)",
    ]


def main(program: str, directory: str, page_1: str, page_5: str) -> None:
    names = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  +\w", ask(program, "--help"), re.MULTILINE)
    helps = {name: help_of(program, name) for name in names}
    version = ask(program, "--version").strip()
    for path, title, lines in (
        (page_1, "CIRBUS 1", program_page(helps)),
        (page_5, "CIRBUS.CONF 5", settings_page(helps, directory)),
    ):
        Path(path).write_text("\n".join([f'.TH {title} "" "{version}"\n.nh\n.ad l', *lines, ""]))


main(*sys.argv[1:])
