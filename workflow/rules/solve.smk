def before_solve(wildcards):
    still_running = controller and wildcards.run in controller.running
    return [f"{STARTS}/{wildcards.start}/{name}" for name in ["prepared"] + ["waited"] * bool(still_running)]


# The output is only a marker. The result goes to results/store/runs/, out of Snakemake's reach.
rule solve:
    input:
        before_solve,
    output:
        touch(f"{STARTS}/{{start,[0-9]+}}/{{run,[0-9a-f]+}}.{{label}}"),
    threads: lambda wildcards: job(wildcards).request.threads
    resources:
        cpus_per_task=lambda wildcards: job(wildcards).request.threads,
        mem_mb=lambda wildcards, attempt: job(wildcards).memory_mb(attempt),
        runtime=lambda wildcards, attempt: job(wildcards).minutes(attempt),
        gurobi=lambda wildcards: int(job(wildcards).request.gurobi),
        attempt=lambda wildcards, attempt: attempt,
    shell:
        "{COMMAND:q} workflow solve {wildcards.start} {wildcards.run} {resources.mem_mb} {resources.attempt}"
