"""Whether another process is still there, on any system."""


def start_time(pid: int) -> float | None:
    """When a live process began, which tells it from an earlier one of that number."""
    import psutil

    try:
        process = psutil.Process(pid)
        return None if process.status() == psutil.STATUS_ZOMBIE else process.create_time()
    except psutil.Error:
        return None
