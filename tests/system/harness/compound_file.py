"""Writes a Compound File Binary, the container of an .xls, in ways that no one program does."""
import struct

FREE, END_OF_CHAIN, FAT_SECTOR, DIFAT_SECTOR = -1, -2, -3, -4
NO_ENTRY = -1
STORAGE, STREAM, ROOT = 1, 2, 5
MINI_SECTOR_SIZE, MINI_STREAM_CUTOFF, DIFAT_IN_HEADER = 64, 4096, 109


def numbers(values):
    return struct.pack(f"<{len(values)}i", *values)


class Volume:
    """Sectors, and the table that chains them."""

    def __init__(self, sector_size, backwards):
        self.sector_size = sector_size
        self.backwards = backwards
        self.sectors = []
        self.fat = []

    def add(self, content):
        """Returns the number of the chain's first sector."""
        size = self.sector_size
        parts = [content[at:at + size].ljust(size, b"\0") for at in range(0, len(content), size)]
        places = list(range(len(self.sectors), len(self.sectors) + len(parts)))
        if self.backwards:
            places.reverse()
        self.sectors += parts
        self.fat += [FREE] * len(parts)
        for place, following, part in zip(places, places[1:] + [END_OF_CHAIN], parts):
            self.sectors[place] = part
            self.fat[place] = following
        return places[0] if places else END_OF_CHAIN


def directory_entry(name, kind, right=NO_ENTRY, child=NO_ENTRY, start=END_OF_CHAIN, length=0):
    encoded = (name + "\0").encode("utf-16-le")
    return struct.pack("<64sHBBiii36xiQ", encoded, len(encoded), kind, 1, NO_ENTRY, right, child, start, length)


class CompoundFile:
    """`streams` has bytes by name, or a dict for a storage. Change `volume` or `entries` to damage it."""

    def __init__(self, streams, sector_size=512, backwards=False):
        self.volume = Volume(sector_size, backwards)
        self.mini = Volume(MINI_SECTOR_SIZE, backwards)
        self.entries = [b""]
        child = self.add_storage(streams)
        mini_stream = b"".join(self.mini.sectors)
        start = self.volume.add(mini_stream)
        self.entries[0] = directory_entry("Root Entry", ROOT, child=child, start=start, length=len(mini_stream))

    def add_storage(self, streams):
        """Returns the entry of its first child. Children are in order of length and then name."""
        right = NO_ENTRY
        for name in sorted(streams, key=lambda name: (len(name), name.upper()), reverse=True):
            content = streams[name]
            if isinstance(content, dict):
                entry = directory_entry(name, STORAGE, right, child=self.add_storage(content))
            else:
                volume = self.mini if len(content) < MINI_STREAM_CUTOFF else self.volume
                entry = directory_entry(name, STREAM, right, start=volume.add(content), length=len(content))
            right = len(self.entries)
            self.entries.append(entry)
        return right

    def add_fat(self):
        """Returns the numbers of the FAT's sectors, and of the DIFAT's."""
        volume = self.volume
        per_sector = volume.sector_size // 4
        fat_count = len(volume.fat) // (per_sector - 2) + 1
        difat_starts = range(DIFAT_IN_HEADER, fat_count, per_sector - 1)
        fat_sectors = [len(volume.fat) + n for n in range(fat_count)]
        difat_sectors = [len(volume.fat) + fat_count + n for n in range(len(difat_starts))]
        fat = volume.fat + [FAT_SECTOR] * fat_count + [DIFAT_SECTOR] * len(difat_sectors)
        volume.sectors.append(numbers(fat).ljust(fat_count * volume.sector_size, b"\xff"))
        for start, following in zip(difat_starts, difat_sectors[1:] + [END_OF_CHAIN]):
            listed = numbers(fat_sectors[start:start + per_sector - 1])
            volume.sectors.append(listed.ljust(volume.sector_size - 4, b"\xff") + numbers([following]))
        return fat_sectors, difat_sectors

    def finish(self):
        """The file's bytes. Call it once."""
        size = self.volume.sector_size
        mini_fat = numbers(self.mini.fat)
        mini_fat_count = -(-len(mini_fat) // size)
        mini_fat_start = self.volume.add(mini_fat.ljust(mini_fat_count * size, b"\xff"))
        directory_start = self.volume.add(b"".join(self.entries))
        fat_sectors, difat_sectors = self.add_fat()
        header = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16)
        header += struct.pack("<5H10x", 0x3E, 3 if size == 512 else 4, 0xFFFE, size.bit_length() - 1, 6)
        header += numbers([len(fat_sectors), directory_start, 0, MINI_STREAM_CUTOFF, mini_fat_start, mini_fat_count])
        header += numbers([difat_sectors[0] if difat_sectors else END_OF_CHAIN, len(difat_sectors)])
        header += numbers(fat_sectors[:DIFAT_IN_HEADER]).ljust(4 * DIFAT_IN_HEADER, b"\xff")
        return header.ljust(size, b"\0") + b"".join(self.volume.sectors)
