# snakemake --cores 2 --config campaign=NAME    runs config/campaigns/NAME.yaml here (default: quick)
# snakemake --profile slurm                     runs it on a Slurm cluster (default: paper)


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"


# A cluster job reads this file again, and needs nothing but the rule that it runs.
if workflow.is_main_process:

    include: "workflow/rules/prepare.smk"
    include: "workflow/rules/collect.smk"
    include: "workflow/rules/report.smk"

    rule all:
        default_target: True
        input:
            rules.report.output,
