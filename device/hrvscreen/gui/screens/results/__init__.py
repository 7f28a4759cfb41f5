"""One recording's result in detail: its values, its plots and its ECG."""
