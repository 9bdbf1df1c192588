from hlctdp.campaign.schema import SCHEMAS


rule collect:
    input:
        [] if controller.up_to_date else START / "prepared",
        controller.markers(),
    output:
        [OUT / f"{table}.parquet" for table in SCHEMAS],
    localrule: True
    retries: 0
    shell:
        "{COMMAND:q} collect --no-report -- {NAME:q}"
