"""Comparing run settings with what ``gmx dump`` prints."""

import re
import subprocess

import numpy as np

_ALIASES = {"vdwtype": "vdw-type", "disre-fc": "dr-fc", "disre-tau": "dr-tau"}
_WORDS = {"true": "yes", "false": "no", "inf": "0", "sd2 - removed": "sd2"}
_N_PRESSURES = {"Isotropic": 1, "Semiisotropic": 2, "Surface-Tension": 2, "Anisotropic": 6}


def dumped(path):
    """Return the settings that gmx dump prints, each as a list of words, if it reads the file."""
    command = ["gmx", "-quiet", "dump", "-s", str(path)]
    lines = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        for line in process.stdout:  # the atoms that follow are most of the output
            if line.startswith(b"topology:"):
                break
            lines.append(line.decode())
        process.kill()
    text = "".join(lines)
    if "inputrec" not in text:
        return {}
    found = {}
    for name, value in re.findall(r"^ *([\w-]+) *[=:](.*)", text, re.M):
        value = re.sub(r" \(un\w+\)", "", value.strip())
        words = _WORDS.get(value, value).split()
        if name.endswith("-lambdas") or name not in found:  # those come twice; others, in groups
            found[name] = words
    _add_tensors(text, found)
    for axis, rows in re.findall(r"^ {7}([xyz]):\n((?: {9}.*\n){4})", text, re.M):
        found[f"electric-field-{axis}"] = re.findall(r"= (\S+)", rows)
    for module, state in re.findall(r"^ {5}([\w-]+):\n +active += (\w+)", text, re.M):
        found[f"{module}-active"] = [_WORDS[state]]
    for name in ("time", "temp"):
        rows = re.findall(rf"annealing-{name} \[\d+\]:(.*)", text)
        found[f"annealing-{name}"] = " ".join(rows).split()
    if "acc" in found:
        found["accelerate"] = found["acc"][:-3]  # without the atoms in no group
    return found | {ours: found[theirs] for ours, theirs in _ALIASES.items() if theirs in found}


def _add_tensors(text, found):
    for name in ("ref-p", "compressibility", "deform"):
        rows = re.findall(rf"{name}\[ +\d\]=\{{(.*)\}}", text)
        (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = (row.split(",") for row in rows)
        by_count = {1: [xx], 2: [xx, zz], 6: [xx, yy, zz, xy, xz, yz]}
        found[name] = by_count[_N_PRESSURES[found["pcoupltype"][0]]]
    found["deform"] = [xx, yy, zz, yx, zx, zy]


def differences(settings, found):
    """Return the settings that differ from those `found`, and the names of all that agree."""
    wrong, agreed = {}, set()
    for name in settings.keys() & found.keys():
        ours, theirs = np.ravel(settings[name]), found[name]
        if ours.dtype.kind == "U":
            same = [each.lower() for each in ours] == [each.lower() for each in theirs]
        elif ours.dtype.kind == "i":
            same = ours.tolist() == list(map(int, theirs))
        else:
            same = len(ours) == len(theirs) and np.allclose(ours, np.array(theirs, float), 1e-5, 0)
        if same:
            agreed.add(name)
        else:
            wrong[name] = (settings[name], theirs)
    return wrong, agreed
