"""A stand-in for the parts of /sys that tell of power."""


class Sysfs:
    def __init__(self, root, model="Raspberry Pi 4 Model B Rev 1.4"):
        self.root = root
        self._write("firmware/devicetree/base", model=f"{model}\0")
        self._write("class/hwmon/hwmon0", name="cpu_thermal")

    def alarm(self, value):
        self._write("class/hwmon/hwmon1", name="rpi_volt", in0_lcrit_alarm=value)

    def battery(self, capacity, name="battery", **more):
        self._write(f"class/power_supply/{name}", type="Battery", capacity=capacity, **more)

    def charger(self, online, name="charger", **more):
        self._write(f"class/power_supply/{name}", **{"type": "Mains", "online": online, **more})

    def _write(self, folder, **files):
        (self.root / folder).mkdir(parents=True, exist_ok=True)
        for name, value in files.items():
            (self.root / folder / name).write_text(f"{value}\n")
