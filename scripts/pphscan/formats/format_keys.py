"""The FORMAT keys of a VCF or BCF that are read."""

import numpy as np

from pphscan.genotypes import Indices, Mask
from pphscan.options import Filters

# Where each key stands in the list of `wanted_keys`.
GT, DP, GQ, FT, PS, _PSL, _PID, _HP, _PGT = range(9)
_PHASE_KEYS = {PS: "PS", _PSL: "PSL", _PID: "PID", _HP: "HP", _PGT: "PGT"}


def wanted_keys(filters: Filters) -> list[bytes | None]:
    """GT, DP, GQ, FT and the keys for phase, with None for those that the filters do not need."""
    return [
        b"GT",
        b"DP",
        b"GQ" if filters.min_gq else None,
        b"FT" if filters.pass_only else None,
        *([key.encode() for key in _PHASE_KEYS.values()] if filters.use_phase else [None]),
    ]


def choose_phase_sets(fields: Indices, is_present: Mask) -> list[str]:
    """Let VCF 4.4's PSL, or else GATK's PID, serve as PS in the records that lack it.

    Both arrays have a row for each record and a column for each wanted key; `fields` is changed
    in place. Returns the keys that say more of the phase than is then read.
    """
    if is_present.shape[1] == PS + 1:
        return []
    unread = [key for key in (_HP, _PGT) if is_present[:, key].any()]
    if (is_present[:, PS] & is_present[:, _PSL]).any():
        unread.append(_PSL)
    chosen = PS + np.argmax(is_present[:, PS : _PID + 1], axis=1)
    fields[:, PS] = fields[np.arange(len(fields)), chosen]
    return [_PHASE_KEYS[key] for key in unread]
