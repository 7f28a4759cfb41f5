"""Making a recording: the electrodes, the live signal, the alarm and the reflex tests."""
