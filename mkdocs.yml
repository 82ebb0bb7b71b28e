site_name: isodamage
use_directory_urls: false
dev_addr: 127.0.0.1:8000
exclude_docs: generator/
validation:
  anchors: warn
theme:
  font: false
  features: [navigation.footer, content.code.copy]
plugins: [search, offline]
markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }
nav:
  - index.md
  - tutorial.md
  - How-to guides:
      - how-to/from_drawings.md
      - how-to/siting_study.md
      - how-to/recorded_pulse.md
      - how-to/resistance_curve.md
      - how-to/model_error.md
      - how-to/update_inputs.md
      - how-to/own_model.md
      - how-to/outside_runs.md
      - how-to/big_studies.md
  - Members:
      - What is my wall?: members/index.md
      - members/rc_slab.md
      - members/rc_two_way_slab.md
      - members/rc_column.md
      - members/masonry_wall.md
      - members/steel_beam.md
      - members/catenary_beam.md
      - members/steel_column.md
      - members/steel_plate.md
      - members/two_way_panel.md
      - members/composite_beam.md
      - members/curved_scs_shell.md
      - members/flat_scs_panel.md
      - members/curved_scs_shell_impact.md
      - members/stiffened_scs_beam.md
      - members/foam_scs_panel.md
      - members/connector.md
      - members/panel_on_connectors.md
      - members/oscillator.md
      - members/tabulated.md
  - Reference:
      - reference/study_file.md
      - reference/loads.md
      - reference/report.md
      - reference/results.md
      - reference/python.md
      - Python names:
          - reference/api/models.md
          - reference/api/models.components.md
          - reference/api/models.formulae.md
          - reference/api/sampling.md
          - reference/api/surrogates.md
          - reference/api/studies.md
          - reference/api/studies.figures.md
      - reference/estimators.md
      - reference/glossary.md
      - reference/bibliography.md
  - Theory:
      - theory/diagram.md
      - theory/methods.md
      - theory/active_learning.md
      - theory/formulae.md
      - validation.md
      - performance.md
  - Contributing:
      - architecture.md
      - reference/writing_a_member.md
