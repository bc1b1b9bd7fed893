"""The peak memory of a process, for the scripts that the benchmark runs in one of their own."""

#: Code that sets ``peak``, in MB. ``ru_maxrss`` would inherit the parent's.
READ_PEAK = 'peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1024'
