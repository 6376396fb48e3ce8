# Read by Zensical, in `make docs`.
site_name: quicknet
site_dir: target/site
# Plain file names, so that the site opens from a folder without a server.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - toc: { permalink: true }
  - pymdownx.superfences
  - pymdownx.highlight:
      extend_pygments_lang: [{ name: console, lang: bash }]
  - pymdownx.snippets: { check_paths: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - tutorial.md
  - Guide:
      - models.md
      - preferences.md
      - groups.md
      - real-time.md
      - coming-from.md
      - data.md
      - reading.md
      - handing-on.md
      - large-networks.md
      - benchmark-graphs.md
      - services.md
      - analysis.md
      - inference.md
      - forecast.md
      - twins.md
      - command-line.md
      - reproducibility.md
  - Reference:
      - api.md
      - performance.md
      - likelihood.md
      - twin-rule.md
      - paper.md
      - architecture.md
      - Changelog: changelog.md
