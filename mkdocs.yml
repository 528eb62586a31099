site_name: fracstat
strict: true
# The pages then open from disk, with no server.
use_directory_urls: false
exclude_docs: |
  /site_pages.py
  __pycache__/
hooks: [docs/site_pages.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # System fonts, so that a reader's browser asks no other host.
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., tasks, flows]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Start here:
      - example.md
      - watchlist.md
      - first-forecast.md
  - Using it:
      - results.md
      - choosing.md
      - data.md
      - monitoring.md
      - upkeep.md
      - s3.md
      - store.md
      - plugins.md
      - upgrading.md
  - Methods:
      - verdict.md
      - methods.md
      - estimators.md
      - forecasting.md
  - Evidence:
      - accuracy.md
      - simulations.md
      - replication.md
      - speed.md
  - API reference:
      - api/library.md
      - api/simulate.md
      - api/pipeline.md
  - Developing:
      - architecture.md
      - reference-data.md
