rule prepare:
    output:
        touch(START / "prepared"),
    retries: 0
    localrule: True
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
