# Both `samaco book` and `jupyter-book build .` use this file: see samaco/publish/extension.py.
title: SamACO, replicated
author: The samaco contributors
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off" # papermill has executed them
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, dollarmath]

bibtex_bibfiles: [references.bib]

repository:
  url: ""

launch_buttons:
  binderhub_url: ""
  notebook_interface: jupyterlab

html:
  use_repository_button: false
  home_page_in_navbar: true
  extra_footer: >-
    An independent replication, not the authors' code.<br>
    <a href="https://research.aston.ac.uk/en/publications/samaco-variable-sampling-ant-colony-optimization-algorithm-for-co">The paper</a> ·
    <a href="samaco.pdf">Our article</a> · <a href="samaco-code.zip">Our code</a> ·
    <a href="samaco.bib">BibTeX</a>

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: samaco.tex
    theme: howto

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list, less what we do not use: sphinx_thebe raises an error on every page.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.mathjax
      - sphinx-mathjax-offline
      - samaco.publish.extension
    html_static_path: [_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    autodoc_typehints: none
    autodoc_class_signature: separated
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    bibtex_default_style: plain
    myst_heading_anchors: 3
    copybutton_prompt_text: "$ "
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    html_show_search_summary: false # book.js adds excerpts that work on file:// too.
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: [] # Without this, the menu button does nothing on a phone.
    # The PDF is the article of book/print/article.md: see samaco/publish/article.py.
    latex_toplevel_sectioning: section
    latex_use_xindy: false
    latex_table_style: [booktabs]
    latex_elements:
      papersize: a4paper
      pointsize: 10pt
      sphinxsetup: hmargin=2.3cm, vmargin=2.3cm, TitleColor={rgb}{0,0,0}
      passoptionstopackages: \PassOptionsToPackage{table}{xcolor}
      preamble: |
        \usepackage{adjustbox,booktabs,needspace,placeins,xltabular}
        \newcommand{\samacofigures}[1]{{\footnotesize\tabcolsep=5pt%
          \noindent\adjustbox{max width=\linewidth,max totalheight=0.86\textheight,center}{#1}}}
        \renewcommand{\topfraction}{0.95} \renewcommand{\bottomfraction}{0.7}
        \renewcommand{\textfraction}{0.05} \renewcommand{\floatpagefraction}{0.8}
        \setcounter{topnumber}{3} \setcounter{totalnumber}{4}
        \setlength{\intextsep}{8pt} \setlength{\textfloatsep}{14pt}
        \titleformat{\subsubsection}{\sffamily\bfseries}{}{0pt}{}
        \widowpenalty=10000 \clubpenalty=10000
        \pagestyle{plain} \renewcommand{\sphinxstyletheadfamily}{\bfseries}
        \AtBeginEnvironment{tabulary}{\footnotesize\renewcommand{\arraystretch}{1.25}}
      fncychap: ""
      maketitle: |
        \thispagestyle{plain}\setcounter{secnumdepth}{2}\makeatletter
        \begin{center}\sffamily{\huge\bfseries\@title}\\[6pt]
        {\large A replication of \emph{SamACO: Variable Sampling Ant Colony Optimization\\
        Algorithm for Continuous Optimization} (Hu et al., 2010)}\\[6pt]
        \@author. \py@release.\end{center}\makeatother
      tableofcontents: ""
      printindex: ""
