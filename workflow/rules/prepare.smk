rule prepare:
    output:
        touch(START / "prepared"),
    localrule: True
    retries: 0
    shell:
        "{COMMAND:q} workflow prepare -- {NAME:q}"


# Jobs outlive a controller that is killed. Their runs are submitted again only once they have ended.
rule wait:
    output:
        touch(START / "waited"),
    localrule: True
    params:
        runs=sorted(controller.running),
    shell:
        "{COMMAND:q} workflow wait {params.runs}"
