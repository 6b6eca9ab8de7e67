"""Writers of simulators' far-field files, from their published layouts.

Each takes `fields`: by frequency, a function from θ and φ in degrees to Eθ and Eφ.
"""

import numpy as np

THETA, PHI = np.arange(0, 181, 10), np.arange(0, 361, 15)


def _parts(*values):
    return " ".join(f"{part:.10e}" for z in values for part in (np.real(z), np.imag(z)))


def _total_db(pair):
    return 10 * np.log10(np.sum(np.abs(pair) ** 2) + 1e-99)


def ffd(fields, theta=THETA, phi=PHI):
    lines = [f"{each[0]} {each[-1]} {len(each)}" for each in (theta, phi)]
    lines.append(f"frequencies {len(fields)}")
    for frequency, field in fields.items():
        lines += [f"Frequency {frequency:e}", *(_parts(*field(t, p)) for t in theta for p in phi)]
    return "\n".join(lines) + "\n"


def ffs(fields, theta=THETA, phi=PHI):
    lines = ["// far field", "3.0", "Farfield", str(len(fields)), "0 0 0", "0 0 1", "1 0 0"]
    lines += [f"0.4\n0.5\n0.5\n{frequency:e}\n" for frequency in fields]
    for field in fields.values():
        lines += ["// counts", f"{len(phi)} {len(theta)}"]
        lines += [f"{p} {t} {_parts(*field(t, p))}" for p in phi for t in theta]
    return "\n".join(lines) + "\n"


def ffe(fields, theta=THETA, phi=PHI, scale=1):
    lines = ["##File Type: Far field", "##File Format: 8", "** made up"]
    for frequency, field in fields.items():
        lines += [f"#Frequency: {frequency:E}", "#Coordinate System: Spherical"]
        lines += [f"#No. of Theta Samples: {len(theta)}", f"#No. of Phi Samples: {len(phi)}"]
        lines.append(
            '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Total)"'
        )
        for p, t in ((p, t) for p in phi for t in theta):
            pair = np.array(field(t, p))
            lines.append(f"{t} {p} {_parts(*pair * scale)} {_total_db(pair):.8f}")
    return "\n".join(lines) + "\n"


def nec(fields, theta=THETA, phi=PHI):
    lines = ["NUMERICAL ELECTROMAGNETICS CODE"]
    for frequency, field in fields.items():
        lines += [f"FREQUENCY : {frequency / 1e6:.4E} MHz", "--- RADIATION PATTERNS ---"]
        lines += ["THETA PHI VERTC HORIZ TOTAL", "DEGREES DEGREES DB DB DB"]
        for p, t in ((p, t) for p in phi for t in theta):
            polar = " ".join(f"{abs(z):.8E} {np.angle(z, deg=True):.6f}" for z in field(t, p))
            lines.append(f"{t} {p} -999.99 0 0 0.0 0.0 {'LINEAR' if t else ''} {polar}")
    return "\n".join([*lines, "TOTAL RUN TIME: 0 msec"]) + "\n"


def grasp(fields, theta=THETA, phi=PHI, components=1):
    """Polar cuts through both poles. Right-hand is (co − j·cross)/√2 as a unit vector."""
    lines, swept = [], np.r_[-theta[:0:-1], theta]
    for field, p in ((field, p) for field in fields.values() for p in phi[phi < 180]):
        lines += ["a cut", f"{swept[0]} {theta[1]} {len(swept)} {p} {components} 1 2"]
        for t in swept:
            pair = np.array(field(t, p))
            if components > 1:
                cos, sin = np.cos(np.radians(p)), np.sin(np.radians(p))
                pair = np.array([[cos, -sin], [sin, cos]]) @ pair
            if components == 2:
                pair = np.array([[1, -1j], [1, 1j]]).conj() @ pair / np.sqrt(2)
            lines.append(_parts(*pair))
    return "\n".join(lines) + "\n"
