"""The index is made of words that the program cuts, and searched for words that the database cuts."""
import random
import subprocess

from harness.paths import BUILD
from harness.program import environment_with

ALPHABET = "".join(map(chr, range(1, 128))) + "000019azAZ" * 4 + "äßØЖя泵"


def test_the_program_and_the_database_cut_the_same_words(shared_site):
    chance = random.Random(1)
    texts = ["".join(chance.choices(ALPHABET, k=chance.randrange(14))) for _ in range(5000)]
    in_hex = ",".join(f"'{text.encode().hex()}'" for text in texts)
    rows = shared_site.sql(
        "SET LOCAL search_path = cirbus; SELECT folded, search_words(folded) "
        f"FROM unnest(ARRAY[{in_hex}]) hex, search_fold(convert_from(decode(hex, 'hex'), 'UTF8')) folded"
    )
    command = [BUILD / "tests/print_search_words", *(folded.encode() for folded, _ in rows)]
    printed = subprocess.run(command, capture_output=True, check=True, env=environment_with({})).stdout
    assert len(rows) == len(texts)
    assert printed.decode().split("\n")[:-1] == [words for _, words in rows]
