site_name: hlctdp
site_description: Hub location with congestion and time-sensitive demand
site_dir: build/docs
use_directory_urls: false # so that the pages can be opened as files
strict: true
hooks: [docs/site/mathematics.py, docs/site/repository.py]
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: /repository/
extra_css: [site/style.css]

theme:
  name: material
  font: false # the default fonts come from the network
  features: [navigation.sections, navigation.footer, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}

nav:
  - Introduction: index.md
  - Three ways in:
      - paper.md
      - your-data.md
      - own-methods.md
  - Help:
      - troubleshooting.md
      - glossary.md
  - One instance:
      - networks.md
      - recipe.md
      - cli.md
      - solutions.md
      - what-if.md
      - futures.md
      - brief.md
      - api.md
  - Many instances:
      - study.md
      - campaigns.md
      - cluster.md
      - results.md
      - report.md
      - publish.md
  - The mathematics:
      - model.md
      - decomposition.md
  - Reference:
      - commands.md
      - campaign-keys.md
      - formats.md
      - keys.md
      - columns.md
      - report-parts.md
      - templates.md
      - benchmarks.md
  - Changing hlctdp:
      - Contributing: repository/CONTRIBUTING.md
      - architecture.md
