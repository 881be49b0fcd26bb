title: "spacy-maxent-parser"
description: >
  Train, tune, evaluate and package a constituency parser. With no variables set, the workflow `all`
  runs offline on a small sample. To set one, name the project's folder too:
  `spacy project run all . --vars.config paper`. docs/workflows.md has the details.

vars:
  # Each is a file or a folder of bracketed trees.
  train: "assets/sample/train.mrg"
  dev: "assets/sample/dev.mrg"
  test: "assets/sample/test.mrg"
  # For the workflow `folder`: trees that are not yet split, or the folders train, dev and test.
  folder: "assets/sample"
  # For `wsj`: the folder that holds the sections 00 to 24.
  wsj: "assets/wsj"
  # For `english`, `indonesian` and `icelandic`: the folder of masc, craft, icon and icepahc.
  treebanks: "assets"
  on_mismatch: "stop"  # or "warn", to go on with files that are not the published ones
  # For `indonesian` and `icelandic`: a config, and any other options of `spacy maxent train`.
  recipe: "default"  # or "transformer --encoder FacebookAI/xlm-roberta-large"
  # For `english`: a folder of plain English text, how much of it the transformer parses, and a
  # file of sentences that nothing may learn from.
  text: "assets/text"
  silver_words: 5000000  # as spaces divide them
  held_out: ""
  threads: 2
  # For `papers`: trees of another domain.
  other_train: "assets/sample/test.mrg"
  other_dev: "assets/sample/dev.mrg"
  plots: "metrics/papers"

  lang: "en"
  profile: "penn"
  convert_options: ""  # such as "--skip-broken --encoding latin-1"
  config: "fast"  # a file of configs/
  train_options: ""  # such as "--system.seed 1"
  name: "maxent"
  version: "0.1.0"

  # Where `spacy project assets` finds the files of each repository, at a fixed commit.
  icon_url: "https://github.com/aisingapore/seacorenlp-data/raw/2dc73fa0bac510ede0d28855d644fcc0cbae658d/id/constituency"
  icepahc_url: "https://github.com/antonkarl/icecorpus/raw/e1a9470/finished"
  craft_url: "https://github.com/UCDenver-ccp/CRAFT/raw/2abe82b/structural-annotation/treebank/penn"

directories: ["corpus", "training", "metrics", "packages"]

workflows:
  all: [convert, train, tune, evaluate, package]
  folder: [convert-folder, train, tune, evaluate, package]
  wsj: [convert-wsj, train, tune, evaluate, package]
  papers: [experiments]
  indonesian: [train-indonesian, evaluate-indonesian, package-indonesian]
  icelandic: [train-icelandic, evaluate-icelandic, package-icelandic]
  english:
    - check-english
    - align-text
    - train-splitter
    - train-transformer
    - bundle-teacher
    - sample-text
    - parse-text
    - shorten-trees
    - train-english
    - bundle
    - train-functions
    - parse-more-text
    - pair-english
    - pair-transformer
    - bundle-paired
    - teach
    - train-wide
    - train-sparse
    - assemble
    - label-arcs
    - train-dependencies
    - make-lemmas

# A path from a variable stands in quotes, and its command goes through scripts/unquote.py, since
# on Windows the quotes would reach the program.
commands:
  - name: convert
    help: "Convert the training, dev and test trees to spaCy's format"
    script:
      - 'python scripts/unquote.py -m spacy maxent convert "${vars.train}" -o corpus/train.spacy --lang ${vars.lang} --profile ${vars.profile} ${vars.convert_options}'
      - 'python scripts/unquote.py -m spacy maxent convert "${vars.dev}" -o corpus/dev.spacy --lang ${vars.lang} --profile ${vars.profile} ${vars.convert_options}'
      - 'python scripts/unquote.py -m spacy maxent convert "${vars.test}" -o corpus/test.spacy --lang ${vars.lang} --profile ${vars.profile} ${vars.convert_options}'
    no_skip: true  # spaCy would run these three variables together in a list of deps
    outputs: [corpus/train.spacy, corpus/dev.spacy, corpus/test.spacy]

  - name: convert-folder
    help: "Split a folder of trees into training, dev and test sets, and convert them"
    script:
      - 'python scripts/unquote.py scripts/split.py "${vars.folder}" corpus --lang ${vars.lang} --profile ${vars.profile} ${vars.convert_options}'
    deps: ["${vars.folder}", scripts/split.py]
    outputs: [corpus/train.spacy, corpus/dev.spacy, corpus/test.spacy]

  - name: convert-wsj
    help: "Convert the Wall Street Journal: sections 02-21 to train on, 22 as dev, 23 as test"
    script:
      - 'python scripts/unquote.py scripts/split.py "${vars.wsj}" corpus --wsj ${vars.convert_options}'
    deps: ["${vars.wsj}", scripts/split.py]
    outputs: [corpus/train.spacy, corpus/dev.spacy, corpus/test.spacy]

  - name: train
    help: "Train the parser"
    script:
      - "python -m spacy train configs/${vars.config}.cfg --output training --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --nlp.lang ${vars.lang} ${vars.train_options}"
    deps: [configs, corpus/train.spacy, corpus/dev.spacy]
    outputs: [training/model-last]  # `tune` changes model-best

  - name: tune
    help: "Fit the search, the reranker and the confidence on the dev set"
    script:
      - "python -m spacy maxent tune training/model-best corpus/dev.spacy"
    deps: [training/model-last, corpus/dev.spacy]
    outputs: [training/model-best]

  - name: evaluate
    help: "Score the parser on the test set"
    script:
      - "python -m spacy maxent evaluate corpus/test.spacy --model training/model-best --scores metrics/test.json -o metrics/test.trees"
    deps: [training/model-best, corpus/test.spacy]
    no_skip: true

  - name: package
    help: "Make a folder under packages/ that pip can install"
    script:
      - "python -m spacy package training/model-best packages --name ${vars.name} --version ${vars.version} --build none --force"
    deps: [training/model-best]
    outputs: ["packages/${vars.lang}_${vars.name}-${vars.version}"]

  - name: experiments
    help: "Rerun and plot the experiments of Ratnaparkhi's papers"
    script:
      - 'python scripts/unquote.py benchmarks/papers.py --train "${vars.train}" --test "${vars.test}" --other-train "${vars.other_train}" --other-test "${vars.other_dev}" --lang ${vars.lang} --profile ${vars.profile} --output "${vars.plots}"'
    no_skip: true  # it keeps its models, and times them afresh

  - name: train-indonesian
    help: "Check ICON, and train a parser on it"
    script:
      - 'python scripts/unquote.py scripts/check_assets.py "${vars.treebanks}/icon" --on-mismatch ${vars.on_mismatch}'
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/icon/train.txt" --dev "${vars.treebanks}/icon/dev.txt" --lang id --config ${vars.recipe} -o training/indonesian'
    deps: [configs, "${vars.treebanks}/icon"]
    outputs: [training/indonesian]

  - name: evaluate-indonesian
    help: "Score it on ICON's test set"
    script:
      - 'python scripts/unquote.py -m spacy maxent evaluate "${vars.treebanks}/icon/test.txt" --model training/indonesian --preset accurate --scores metrics/indonesian.json -o metrics/indonesian.trees'
    deps: [training/indonesian]
    outputs: [metrics/indonesian.json, metrics/indonesian.trees]

  - name: package-indonesian
    help: "Make of it a folder under packages/ that pip can install"
    script:
      - "python -m spacy package training/indonesian packages --name icon --version ${vars.version} --build none --force"
    deps: [training/indonesian]
    outputs: ["packages/id_icon-${vars.version}"]

  - name: train-icelandic
    help: "Check IcePaHC, and train a parser on it"
    script:
      - 'python scripts/unquote.py scripts/check_assets.py "${vars.treebanks}/icepahc" --on-mismatch ${vars.on_mismatch}'
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/icepahc/train" --dev "${vars.treebanks}/icepahc/dev" --profile psd --lang is --config ${vars.recipe} -o training/icelandic'
    deps: [configs, "${vars.treebanks}/icepahc"]
    outputs: [training/icelandic]

  - name: evaluate-icelandic
    help: "Score it on IcePaHC's test set"
    script:
      - 'python scripts/unquote.py -m spacy maxent evaluate "${vars.treebanks}/icepahc/test" --profile psd --model training/icelandic --preset accurate --scores metrics/icelandic.json -o metrics/icelandic.trees'
    deps: [training/icelandic]
    outputs: [metrics/icelandic.json, metrics/icelandic.trees]

  - name: package-icelandic
    help: "Make of it a folder under packages/ that pip can install"
    script:
      - "python -m spacy package training/icelandic packages --name icepahc --version ${vars.version} --build none --force"
    deps: [training/icelandic]
    outputs: ["packages/is_icepahc-${vars.version}"]

  - name: check-english
    help: "Sort MASC's files into their sets, and check them and CRAFT's"
    script:
      - 'python scripts/unquote.py scripts/check_assets.py "${vars.treebanks}/masc" --download "${vars.treebanks}/masc-download" --on-mismatch ${vars.on_mismatch}'
      - 'python scripts/unquote.py scripts/check_assets.py "${vars.treebanks}/craft" --on-mismatch ${vars.on_mismatch}'

  - name: align-text
    help: "Find the training trees in their source texts, unless the folder raw has them already"
    script:
      - 'python scripts/unquote.py scripts/align_text.py "${vars.treebanks}/masc/train" "${vars.treebanks}/masc-download" "${vars.treebanks}/raw/masc-train.jsonl.gz" --profile open-english'
      - 'python scripts/unquote.py scripts/align_text.py "${vars.treebanks}/craft/train" "${vars.treebanks}/craft-download" "${vars.treebanks}/raw/craft-train.jsonl.gz" --profile open-english'

  - name: train-splitter
    help: "Train the bundled model's part that finds sentences, on running text"
    script:
      - 'python scripts/unquote.py scripts/train_sentences.py spacy_maxent_parser/models/en "${vars.treebanks}/raw/masc-train.jsonl.gz" "${vars.treebanks}/raw/craft-train.jsonl.gz" --text "${vars.text}" --abbreviations scripts/english_abbreviations.txt'
    deps: ["${vars.treebanks}/raw", "${vars.text}", scripts/english_abbreviations.txt]

  - name: train-transformer
    help: "Train the network of the preset `transformer`. Needs the extra `encoder`"
    script:
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" --dev "${vars.treebanks}/masc/dev" --dev "${vars.treebanks}/craft/dev" --profile open-english --config configs/english-transformer.cfg --set paths.features=training/features --resume -o training/transformer'
    deps:
      - "${vars.treebanks}/masc/train"
      - "${vars.treebanks}/masc/dev"
      - "${vars.treebanks}/craft/train"
      - "${vars.treebanks}/craft/dev"
      - configs/english-transformer.cfg
      - configs/rich.templates
    outputs: [training/transformer/maxent_parser]

  - name: bundle-teacher
    help: "Make that network the bundled model's"
    script:
      - "python scripts/bundle.py training/transformer spacy_maxent_parser/models/en --preset transformer"
    deps: [training/transformer/maxent_parser]

  - name: sample-text
    help: "Draw paragraphs of each kind of text"
    script:
      - 'python scripts/unquote.py scripts/sample_text.py "${vars.text}" training/text.txt --words ${vars.silver_words} --held-out "${vars.held_out}"'
    deps: ["${vars.text}"]
    outputs: [training/text.txt]

  - name: parse-text
    help: "Have the teacher parse them. If you change the teacher, delete training/silver first"
    script:
      - "python -m spacy maxent parse training/text.txt --preset transformer --input-format lines --threads ${vars.threads} --shards training/silver"
    deps: [training/transformer/maxent_parser, training/text.txt]
    outputs: [training/silver]

  - name: shorten-trees
    help: "Cut commands and other short sentences out of the teacher's trees"
    script:
      - 'python scripts/unquote.py scripts/short_trees.py training/silver training/short.mrg --held-out "${vars.held_out}"'
    deps: [training/silver]
    outputs: [training/short.mrg]

  - name: train-english
    help: "Train the English model on MASC, CRAFT and the teacher's trees. Needs spacy-lookups-data"
    script:
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" --silver training/silver --silver training/short.mrg --dev "${vars.treebanks}/masc/dev" --dev "${vars.treebanks}/craft/dev" --profile open-english --config configs/english.cfg --resume -o training/english'
    deps:
      - "${vars.treebanks}/masc/train"
      - "${vars.treebanks}/masc/dev"
      - "${vars.treebanks}/craft/train"
      - "${vars.treebanks}/craft/dev"
      - training/silver
      - training/short.mrg
      - configs/english.cfg
      - configs/rich.templates
    outputs: [training/english]

  - name: bundle
    help: "Make that parser the bundled model's"
    script:
      - "python scripts/bundle.py training/english spacy_maxent_parser/models/en"
    deps: [training/english]

  - name: train-functions
    help: "Replace its labeller of function tags by one that follows MASC where CRAFT differs"
    script:
      - 'python scripts/unquote.py scripts/train_functions.py spacy_maxent_parser/models/en "${vars.treebanks}/masc/train" --related "${vars.treebanks}/craft/train" --runs 3 --profile open-english'
    deps: [training/english]

  - name: parse-more-text
    help: "Have the teacher parse a sixth of all the text, and cut short sentences out of its trees"
    script:
      - 'python scripts/unquote.py scripts/sample_text.py "${vars.text}" training/more.txt --words 11000000 --keep 0.17 --held-out "${vars.held_out}"'
      - "python -m spacy maxent parse training/more.txt --preset transformer --input-format lines --threads ${vars.threads} --shards training/more-silver"
      - 'python scripts/unquote.py scripts/short_trees.py training/more-silver training/more-short.mrg --share 0.4 --held-out "${vars.held_out}"'
    deps: ["${vars.text}", training/transformer/maxent_parser]
    outputs: [training/more-silver, training/more-short.mrg]

  - name: pair-english
    help: "Have the English model go on to learn trees whose brackets and quotes are paired"
    script:
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" --silver training/more-silver --silver training/more-short.mrg --dev "${vars.treebanks}/masc/dev" --dev "${vars.treebanks}/craft/dev" --profile open-english-paired --fine-tune bundled --config configs/english-paired.cfg --resume -o training/paired-english'
      - "python scripts/average.py training/english training/paired-english training/averaged-english"
      - 'python scripts/unquote.py -m spacy maxent tune training/averaged-english "${vars.treebanks}/masc/dev" "${vars.treebanks}/craft/dev" --profile open-english-paired'
    deps: [training/english, training/more-silver, training/more-short.mrg, configs/english-paired.cfg]
    outputs: [training/averaged-english]

  - name: pair-transformer
    help: "The same for the network of the preset `transformer`"
    script:
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" --dev "${vars.treebanks}/masc/dev" --dev "${vars.treebanks}/craft/dev" --profile open-english-paired --fine-tune bundled --config configs/english-paired-transformer.cfg --set paths.features=training/features --resume -o training/paired-transformer'
    deps: [training/transformer/maxent_parser, configs/english-paired-transformer.cfg]
    outputs: [training/paired-transformer]

  - name: bundle-paired
    help: "Make those two the bundled models"
    script:
      - "python scripts/bundle.py training/averaged-english spacy_maxent_parser/models/en"
      - "python scripts/bundle.py training/paired-transformer spacy_maxent_parser/models/en --preset transformer"
    deps: [training/averaged-english, training/paired-transformer]

  - name: teach
    help: "Have the English model parse all the text, and the teacher the fifth that is most in doubt"
    script:
      - 'python scripts/unquote.py scripts/sample_text.py "${vars.text}" training/all.txt --words 11000000 --held-out "${vars.held_out}"'
      - "python scripts/teach.py training/all.txt training/taught --share 0.2 --processes ${vars.threads}"
      - 'python scripts/unquote.py scripts/short_trees.py training/taught/teacher training/taught-short.mrg --share 0.4 --held-out "${vars.held_out}"'
    deps: ["${vars.text}", training/averaged-english, training/paired-transformer]
    outputs: [training/taught, training/taught-short.mrg]

  - name: train-wide
    help: "Widen the English network, and have it learn the teacher's new trees: with much dropout, and then with little"
    script:
      - "python scripts/widen.py training/averaged-english training/widened-english --width 320 --hidden-width 128"
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" --silver training/taught/teacher --silver training/taught/student --silver training/taught-short.mrg --dev "${vars.treebanks}/masc/dev" --dev "${vars.treebanks}/craft/dev" --profile open-english-paired --fine-tune training/widened-english --config configs/english-wide.cfg --resume -o training/first-wide'
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" --silver training/taught/teacher --silver training/taught/student --silver training/taught-short.mrg --dev "${vars.treebanks}/masc/dev" --dev "${vars.treebanks}/craft/dev" --profile open-english-paired --fine-tune training/first-wide --config configs/english-wide.cfg --passes 2 --set schedule.silver_passes=[1.4,0.1,1.2] --set schedule.gold_ending=0.12 --set schedule.evaluations=1 --set training.dropout=0.05 --set training.optimizer.learn_rate.initial_rate=0.002 --resume -o training/wide-english'
    deps: [training/averaged-english, training/taught, training/taught-short.mrg, configs/english-wide.cfg]
    outputs: [training/wide-english]

  - name: train-sparse
    help: "Train a new sparse model on the trees of all the text. The first ones settle its contexts"
    script:
      - 'python scripts/unquote.py scripts/short_trees.py training/taught training/all-short.mrg --held-out "${vars.held_out}"'
      - 'python scripts/unquote.py -m spacy maxent train "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" --silver training/taught/teacher --silver training/taught/student --silver training/all-short.mrg --dev "${vars.treebanks}/masc/dev" --dev "${vars.treebanks}/craft/dev" --profile open-english-paired --config configs/english-fast.cfg --resume -o training/sparse-english'
    deps: [training/taught, configs/english-fast.cfg, configs/english.templates]
    outputs: [training/sparse-english]

  - name: assemble
    help: "Join those two, tune the result, and make it the bundled model"
    script:
      - "python scripts/assemble.py training/wide-english training/sparse-english training/final-english --rows 74000 --list-size 80"
      - 'python scripts/unquote.py -m spacy maxent tune training/final-english "${vars.treebanks}/masc/dev" "${vars.treebanks}/craft/dev" --profile open-english-paired'
      - "python scripts/bundle.py training/final-english spacy_maxent_parser/models/en"
    deps: [training/wide-english, training/sparse-english]
    outputs: [training/final-english]

  - name: label-arcs
    help: "Have en_core_web_trf give arcs to MASC's sentences and to the teacher's"
    script:
      - 'python scripts/unquote.py scripts/label_arcs.py "${vars.treebanks}/masc/train" --profile open-english --words 270000 -o training/arcs/masc.conllu'
      - "python scripts/label_arcs.py training/silver --longest 30 --words 235000 -o training/arcs/silver.conllu"
    deps: [training/silver]
    outputs: [training/arcs]

  - name: train-dependencies
    help: "Train the bundled converter from trees to dependencies, on those arcs and CRAFT's"
    script:
      - 'python scripts/unquote.py -m spacy maxent train-dependencies "${vars.treebanks}/masc/train" "${vars.treebanks}/craft/train" training/silver --arcs training/arcs --related "${vars.treebanks}/dependencies/craft-train.conll.gz" --profile open-english --penn-styles --clusters spacy-lookups-data:en -o spacy_maxent_parser/models/en/dependencies'
    deps: [training/arcs]

  - name: make-lemmas
    help: "Make the bundled lemmatizer's word lists from WordNet's"
    script:
      - "python scripts/make_lemmas.py spacy_maxent_parser/models/en/dependencies"

# Each file's folder is its set. Weasel's git assets can name a branch but no commit, so the files
# are listed one by one. assets/masc.md5 lists MASC's.
assets:
  - dest: assets/masc-download
    description: "For `english`, by hand: MASC's Penn Treebank files and texts, from anc.org or github.com/oanc/masc"
    extra: true
  - dest: assets/craft-download
    description: "For `english`, by hand: the folder articles/txt of github.com/UCDenver-ccp/CRAFT"
    extra: true
  - dest: assets/dependencies/craft-train.conll.gz
    description: "For `english`, by hand: the arcs of CRAFT's training articles, in one file"
    extra: true
  - dest: assets/text
    description: "For `english`, by hand: plain English text. docs/workflows.md lists ours"
    extra: true
  # ICON (Lim et al. 2023), CC BY-SA 4.0
  - {dest: assets/icon/train.txt, url: "${vars.icon_url}/train.txt", checksum: "a6823b1cd9ffb6b2f7d7553640abff32"}
  - {dest: assets/icon/dev.txt, url: "${vars.icon_url}/dev.txt", checksum: "4198760fbb526ea9ba91e47408bf3255"}
  - {dest: assets/icon/test.txt, url: "${vars.icon_url}/test.txt", checksum: "38a2234f190a793279db6a447d270513"}
  # IcePaHC (Wallenberg, Ingason, Sigurðsson and Rögnvaldsson), CC BY 4.0
  - {dest: assets/icepahc/train/1850.piltur.nar-fic.psd, url: "${vars.icepahc_url}/1850.piltur.nar-fic.psd", checksum: "6fe4a565b6c39cc6ce7b5f62d8b60797"}
  - {dest: assets/icepahc/train/1859.hugvekjur.rel-ser.psd, url: "${vars.icepahc_url}/1859.hugvekjur.rel-ser.psd", checksum: "bbe7fd9486e9d3b6fe42a79bbf6329cf"}
  - {dest: assets/icepahc/train/1861.orrusta.nar-fic.psd, url: "${vars.icepahc_url}/1861.orrusta.nar-fic.psd", checksum: "7ddb9dd46f8258d8f7f15c8d423eb83a"}
  - {dest: assets/icepahc/train/1882.torfhildur.nar-fic.psd, url: "${vars.icepahc_url}/1882.torfhildur.nar-fic.psd", checksum: "ace9d412569876b541507fae2b76af72"}
  - {dest: assets/icepahc/train/1883.voggur.nar-fic.psd, url: "${vars.icepahc_url}/1883.voggur.nar-fic.psd", checksum: "5b98fb20eb5315f73f01717d223d696e"}
  - {dest: assets/icepahc/train/1888.grimur.nar-fic.psd, url: "${vars.icepahc_url}/1888.grimur.nar-fic.psd", checksum: "efc6e0539507c34bc5946ad028d67836"}
  - {dest: assets/icepahc/train/1888.vordraumur.nar-fic.psd, url: "${vars.icepahc_url}/1888.vordraumur.nar-fic.psd", checksum: "527eddadb6090ce07a1256aa160683e1"}
  - {dest: assets/icepahc/train/1902.fossar.nar-fic.psd, url: "${vars.icepahc_url}/1902.fossar.nar-fic.psd", checksum: "e506da4fefd8a5ee36f74fc6676598f9"}
  - {dest: assets/icepahc/train/1907.leysing.nar-fic.psd, url: "${vars.icepahc_url}/1907.leysing.nar-fic.psd", checksum: "89801f58ae9d758b653a16f18baf5474"}
  - {dest: assets/icepahc/train/1908.ofurefli.nar-fic.psd, url: "${vars.icepahc_url}/1908.ofurefli.nar-fic.psd", checksum: "86c25a16b5e2e313462e68c07dc99934"}
  - {dest: assets/icepahc/train/1920.arin.rel-ser.psd, url: "${vars.icepahc_url}/1920.arin.rel-ser.psd", checksum: "ce144418d3d6dc766c8f6cd7181a02f6"}
  - {dest: assets/icepahc/train/1985.margsaga.nar-fic.psd, url: "${vars.icepahc_url}/1985.margsaga.nar-fic.psd", checksum: "0ef42aa7e3a5564d617bd28f5a025bbb"}
  - {dest: assets/icepahc/dev/1985.sagan.nar-fic.psd, url: "${vars.icepahc_url}/1985.sagan.nar-fic.psd", checksum: "7e1e8eccc1faf0bb5c293a56b1064380"}
  - {dest: assets/icepahc/test/2008.mamma.nar-fic.psd, url: "${vars.icepahc_url}/2008.mamma.nar-fic.psd", checksum: "5aeff4052fe614f7c66436195b4c6996"}
  # CRAFT (Verspoor et al. 2012), CC BY 3.0
  - {dest: assets/craft/train/11532192.tree, url: "${vars.craft_url}/11532192.tree", checksum: "6e5519fb1ee1557d50081144792a57e6"}
  - {dest: assets/craft/train/11597317.tree, url: "${vars.craft_url}/11597317.tree", checksum: "12ea818d3562bea761dbfee707ac4c44"}
  - {dest: assets/craft/train/11897010.tree, url: "${vars.craft_url}/11897010.tree", checksum: "9fc78f3e2d79ffeccb9d39967435d855"}
  - {dest: assets/craft/train/12079497.tree, url: "${vars.craft_url}/12079497.tree", checksum: "4531e0045288857c10604a92a527efd5"}
  - {dest: assets/craft/train/12546709.tree, url: "${vars.craft_url}/12546709.tree", checksum: "4fa07704374a5a20f8e37e24368029e0"}
  - {dest: assets/craft/train/12585968.tree, url: "${vars.craft_url}/12585968.tree", checksum: "50c5f5f7ab4922e8e4844dc6cdcd631c"}
  - {dest: assets/craft/train/12925238.tree, url: "${vars.craft_url}/12925238.tree", checksum: "0633593d1f82b9d2dbd0cd60469e0490"}
  - {dest: assets/craft/train/14609438.tree, url: "${vars.craft_url}/14609438.tree", checksum: "5e6ed7baa43d7beb4b877e91c47585e4"}
  - {dest: assets/craft/train/14611657.tree, url: "${vars.craft_url}/14611657.tree", checksum: "a76ae9913e4eef06309cfee3d9045267"}
  - {dest: assets/craft/train/14723793.tree, url: "${vars.craft_url}/14723793.tree", checksum: "5d55470f796fd0559a390a5de5aebd35"}
  - {dest: assets/craft/train/14737183.tree, url: "${vars.craft_url}/14737183.tree", checksum: "caba4e9332e9a2ae3c48e4db79be7ddf"}
  - {dest: assets/craft/train/15005800.tree, url: "${vars.craft_url}/15005800.tree", checksum: "f082e8b56b27af38ef20dab998e1c503"}
  - {dest: assets/craft/train/15040800.tree, url: "${vars.craft_url}/15040800.tree", checksum: "dc4b1f7782fd8fffe399e38590da6542"}
  - {dest: assets/craft/train/15061865.tree, url: "${vars.craft_url}/15061865.tree", checksum: "4141ad3126cdd2fff6eab20a5ab3c6b4"}
  - {dest: assets/craft/train/15207008.tree, url: "${vars.craft_url}/15207008.tree", checksum: "7c7b4a3a9a1398f5a3aba4522b8500ba"}
  - {dest: assets/craft/train/15314655.tree, url: "${vars.craft_url}/15314655.tree", checksum: "c13bcb08e26e77f0449442d49fb8cf20"}
  - {dest: assets/craft/train/15314659.tree, url: "${vars.craft_url}/15314659.tree", checksum: "4f5b230454b6eec0043e23104a3122d3"}
  - {dest: assets/craft/train/15320950.tree, url: "${vars.craft_url}/15320950.tree", checksum: "fe82c16fc08e9134e5b71c16faaf6c23"}
  - {dest: assets/craft/train/15328533.tree, url: "${vars.craft_url}/15328533.tree", checksum: "2c03b8f2fff337078aa1a389ecde2688"}
  - {dest: assets/craft/train/15345036.tree, url: "${vars.craft_url}/15345036.tree", checksum: "48a9c7fe5716be3ed281c21e5b16481a"}
  - {dest: assets/craft/train/15492776.tree, url: "${vars.craft_url}/15492776.tree", checksum: "be6a230a28fa4d7d30c5d1a1746abffe"}
  - {dest: assets/craft/train/15550985.tree, url: "${vars.craft_url}/15550985.tree", checksum: "aa83132fcfcbb938d14f61bb91627523"}
  - {dest: assets/craft/train/15588329.tree, url: "${vars.craft_url}/15588329.tree", checksum: "ece28c97411bb3f4153adde9f066f89f"}
  - {dest: assets/craft/train/15630473.tree, url: "${vars.craft_url}/15630473.tree", checksum: "0860d578933d16f1c9c4e4abffa471ca"}
  - {dest: assets/craft/train/15676071.tree, url: "${vars.craft_url}/15676071.tree", checksum: "dd88eabb07742fe99c5644338db64a4f"}
  - {dest: assets/craft/train/15760270.tree, url: "${vars.craft_url}/15760270.tree", checksum: "b60cc8b9d02d5249f666d65df7c35ee1"}
  - {dest: assets/craft/train/15819996.tree, url: "${vars.craft_url}/15819996.tree", checksum: "a315a5dee0340aeba0a90c010788f38c"}
  - {dest: assets/craft/train/15836427.tree, url: "${vars.craft_url}/15836427.tree", checksum: "b591dfc7b66e686bb3246443cd0cafeb"}
  - {dest: assets/craft/train/15876356.tree, url: "${vars.craft_url}/15876356.tree", checksum: "d686bc8233859f81d00cf4d7f34ff070"}
  - {dest: assets/craft/train/15917436.tree, url: "${vars.craft_url}/15917436.tree", checksum: "7c4a3bf5ed1840315d361d2acb281dbc"}
  - {dest: assets/craft/train/15921521.tree, url: "${vars.craft_url}/15921521.tree", checksum: "7852a15d44c241e7996206bd664264de"}
  - {dest: assets/craft/train/15938754.tree, url: "${vars.craft_url}/15938754.tree", checksum: "a4877774c7d90d0850a1efb8fa7a69c9"}
  - {dest: assets/craft/train/16098226.tree, url: "${vars.craft_url}/16098226.tree", checksum: "e461978c5d52f1b339749437148113cf"}
  - {dest: assets/craft/train/16103912.tree, url: "${vars.craft_url}/16103912.tree", checksum: "4f9a7b9db74f40c2773d48ad66d2c32e"}
  - {dest: assets/craft/train/16109169.tree, url: "${vars.craft_url}/16109169.tree", checksum: "4b95a10444f39e1d8bbfd527e0cbde8e"}
  - {dest: assets/craft/train/16110338.tree, url: "${vars.craft_url}/16110338.tree", checksum: "8c15a3968e952fe4e42c6d00664e5ee1"}
  - {dest: assets/craft/train/16121255.tree, url: "${vars.craft_url}/16121255.tree", checksum: "27a8c3f925f04168805809bb41568de3"}
  - {dest: assets/craft/train/16121256.tree, url: "${vars.craft_url}/16121256.tree", checksum: "8e267ed4b6c4ec2c398f60aeb64bfcb2"}
  - {dest: assets/craft/train/16216087.tree, url: "${vars.craft_url}/16216087.tree", checksum: "474739c058732835893add9674ca2b43"}
  - {dest: assets/craft/train/16221973.tree, url: "${vars.craft_url}/16221973.tree", checksum: "a9df466998ad27aa3f1797f29dcb9f9f"}
  - {dest: assets/craft/train/16255782.tree, url: "${vars.craft_url}/16255782.tree", checksum: "d2373327a1c57be9198f6356578e5da9"}
  - {dest: assets/craft/train/16279840.tree, url: "${vars.craft_url}/16279840.tree", checksum: "ac88a102f3680f547e111f334f84dd69"}
  - {dest: assets/craft/train/16362077.tree, url: "${vars.craft_url}/16362077.tree", checksum: "f7b43dac1f2c621c2b654447a9144ee4"}
  - {dest: assets/craft/train/16433929.tree, url: "${vars.craft_url}/16433929.tree", checksum: "db982b37f6c0f8def6a4f112ec0d8cfe"}
  - {dest: assets/craft/train/16462940.tree, url: "${vars.craft_url}/16462940.tree", checksum: "00e83992bfd2271b4833b3419e10e6c6"}
  - {dest: assets/craft/train/16504143.tree, url: "${vars.craft_url}/16504143.tree", checksum: "fd9916e3762ee51ebe887660484627bf"}
  - {dest: assets/craft/train/16504174.tree, url: "${vars.craft_url}/16504174.tree", checksum: "3184d7f92b9de8490ea4898a8d4f92c9"}
  - {dest: assets/craft/train/16507151.tree, url: "${vars.craft_url}/16507151.tree", checksum: "660f5c46e6b31c19e001f706fd12682f"}
  - {dest: assets/craft/train/16539743.tree, url: "${vars.craft_url}/16539743.tree", checksum: "8679a05abfc3bdacefc62b03ec3e293a"}
  - {dest: assets/craft/train/16579849.tree, url: "${vars.craft_url}/16579849.tree", checksum: "e5976447af7507cc2d721ddcec54b4f0"}
  - {dest: assets/craft/train/16628246.tree, url: "${vars.craft_url}/16628246.tree", checksum: "808fdc1a48d724850ed50811fb4042ae"}
  - {dest: assets/craft/train/16670015.tree, url: "${vars.craft_url}/16670015.tree", checksum: "03459a611587799f70d22e1051457931"}
  - {dest: assets/craft/train/16700629.tree, url: "${vars.craft_url}/16700629.tree", checksum: "fedfbc0fee7a6212745a65d8c340daa4"}
  - {dest: assets/craft/train/16870721.tree, url: "${vars.craft_url}/16870721.tree", checksum: "0a689b0b833d9f92c82f3b40f8d5bebf"}
  - {dest: assets/craft/train/17002498.tree, url: "${vars.craft_url}/17002498.tree", checksum: "f984268eee7d0a5b91c510dbfaf88750"}
  - {dest: assets/craft/train/17020410.tree, url: "${vars.craft_url}/17020410.tree", checksum: "a49a37913f8209680e0582b8cbe49222"}
  - {dest: assets/craft/train/17022820.tree, url: "${vars.craft_url}/17022820.tree", checksum: "69dd374baaf0708cdc8f9e01c4798251"}
  - {dest: assets/craft/train/17069463.tree, url: "${vars.craft_url}/17069463.tree", checksum: "6602321e7bdb63397abd08104fe995f1"}
  - {dest: assets/craft/train/17078885.tree, url: "${vars.craft_url}/17078885.tree", checksum: "961381b7b1e52a7e732b0828f4f1ff99"}
  - {dest: assets/craft/train/17083276.tree, url: "${vars.craft_url}/17083276.tree", checksum: "57a0299309c58b8896e5f11b1bd07961"}
  - {dest: assets/craft/dev/17194222.tree, url: "${vars.craft_url}/17194222.tree", checksum: "3e3c8c154ed047fb972b1d08cfe74440"}
  - {dest: assets/craft/dev/17244351.tree, url: "${vars.craft_url}/17244351.tree", checksum: "f792942fe51f0057ceff9562569dd7d5"}
  - {dest: assets/craft/dev/17425782.tree, url: "${vars.craft_url}/17425782.tree", checksum: "7db04ad73845eb2662516aa6ecffd3db"}
  - {dest: assets/craft/dev/17447844.tree, url: "${vars.craft_url}/17447844.tree", checksum: "f129d15e293ae3f8aa1bb3838b3bd596"}
  - {dest: assets/craft/dev/17590087.tree, url: "${vars.craft_url}/17590087.tree", checksum: "9dbfac1ce1d6f7a8cd0232959f0d343a"}
  - {dest: assets/craft/dev/17608565.tree, url: "${vars.craft_url}/17608565.tree", checksum: "4838afe41cef904c3e74734a33fe9892"}
  - {dest: assets/craft/dev/17696610.tree, url: "${vars.craft_url}/17696610.tree", checksum: "f6b8e06100759edc2868c712dc1deb5e"}
  - {dest: assets/craft/test/11319941.tree, url: "${vars.craft_url}/11319941.tree", checksum: "407267e0ff0a3839949729ca1d7f7d5e"}
  - {dest: assets/craft/test/14675480.tree, url: "${vars.craft_url}/14675480.tree", checksum: "ba9a447a46c2e23f7b0aca45a43773ae"}
  - {dest: assets/craft/test/15070402.tree, url: "${vars.craft_url}/15070402.tree", checksum: "3b351e07d093e32284dde7a7c79f6c43"}
  - {dest: assets/craft/test/15560850.tree, url: "${vars.craft_url}/15560850.tree", checksum: "26cf84d60ac17f83cf9ef895d954e981"}
  - {dest: assets/craft/test/15784609.tree, url: "${vars.craft_url}/15784609.tree", checksum: "db5267a4e1a8d94c741e1c8f13ccc1d9"}
  - {dest: assets/craft/test/16026622.tree, url: "${vars.craft_url}/16026622.tree", checksum: "ef62509f92fc629f51c02b2d84ad6714"}
  - {dest: assets/craft/test/16517939.tree, url: "${vars.craft_url}/16517939.tree", checksum: "a6fd448cbb4c4b8bb023d975781f32ca"}
  - {dest: assets/craft/test/16800892.tree, url: "${vars.craft_url}/16800892.tree", checksum: "61991aaee4cdbaba4759a9ad131511fb"}
  - {dest: assets/craft/test/17201918.tree, url: "${vars.craft_url}/17201918.tree", checksum: "8b967df2da09ea03f34a408c806d5c1d"}
  - {dest: assets/craft/test/17503968.tree, url: "${vars.craft_url}/17503968.tree", checksum: "b688d2622ead8496d25aca09e9d5a924"}
