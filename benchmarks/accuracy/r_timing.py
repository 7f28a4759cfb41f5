"""R timing on a simulated 10-bit, 1000 Hz ECG with real recorded noise added."""

import numpy as np
from scipy.signal import resample_poly

from benchmarks.support.detectors import installed_peers, read_lead
from benchmarks.support.public_data import public_path
from hrvscreen.arrays import Floats
from hrvscreen.ecg.simulation.synthesis import ecg_from_beats, to_counts
from hrvscreen.ecg.stream import Chunk, track_of

_FS_HZ = 1000
_BEATS = 700
_NOISES = {"em": "Electrode movement", "ma": "Muscle", "bw": "Baseline wander"}
_SAME_BEAT_S = 0.15


def noisy_counts(noise_name: str, snr_db: float) -> tuple[Floats, Floats]:
    """The signal and its true beat times.

    The ratio is the Noise Stress Test's: the signal's power is that of a sine as tall as the
    complex, and the noise's is measured about each second's mean.
    """
    rr_s = 0.85 + 0.04 * np.random.default_rng(0).standard_normal(_BEATS)
    true_s = rr_s.cumsum()
    clean = ecg_from_beats(true_s, _FS_HZ, noise_mv=0)
    height = np.median([np.ptp(clean[i - 50 : i + 50]) for i in (true_s * _FS_HZ).astype(int)])
    recorded, fs_hz = read_lead(public_path(f"nstdb/{noise_name}.hea"))
    noise = resample_poly(recorded, _FS_HZ, int(fs_hz))[: len(clean)]
    power = noise[: len(noise) // _FS_HZ * _FS_HZ].reshape(-1, _FS_HZ).var(axis=1).mean()
    gain = np.sqrt(height**2 / 8 / power / 10 ** (snr_db / 10))
    return to_counts(clean + gain * (noise - noise.mean())).astype(float), true_s


def jitter_ms(detected_s: Floats, true_s: Floats) -> float:
    """The standard deviation of the error of each true beat's nearest detection."""
    error_s = detected_s[np.abs(detected_s[:, None] - true_s).argmin(axis=0)] - true_s
    return 1000 * float(error_s[np.abs(error_s) <= _SAME_BEAT_S].std(ddof=1))


def main() -> None:
    peers = installed_peers()
    print("| Jitter, ms | dB | hrvscreen | its own estimate |", *(f"{name} |" for name in peers))
    print("|---" * (4 + len(peers)) + "|")
    for snr_db in (24, 12):
        for name, label in _NOISES.items():
            counts, true_s = noisy_counts(name, snr_db)
            beats = track_of([Chunk(counts)], _FS_HZ).beats
            values = [jitter_ms(beats.time_s, true_s), np.sqrt(np.mean(beats.jitter_ms**2))]
            mv = (counts - counts.mean()) / np.ptp(to_counts(np.array([0.0, 1.0])))
            values += [jitter_ms(detect(mv, _FS_HZ), true_s) for detect in peers.values()]
            print(f"| {label} | {snr_db} |", *(f"{value:.2f} |" for value in values), flush=True)


if __name__ == "__main__":
    main()
