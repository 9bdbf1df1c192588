"""Running one measurement in a process of its own."""

import multiprocessing


def in_fresh_process(function, *arguments):
    """What `function(*arguments, pipe)` sends through the pipe."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=function, args=(*arguments, theirs))
    process.start()
    theirs.close()
    try:
        return ours.recv()
    finally:
        process.kill()  # HiGHS can run on past its limit
        process.join()
