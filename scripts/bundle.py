"""Make a trained pipeline's parser the bundled English model. The model card stays as it is."""

from pathlib import Path

import typer

from spacy_maxent_parser.pipeline.parts import read_folder, write_folder

TARGET = Path(__file__).resolve().parents[1] / "spacy_maxent_parser" / "models" / "en"


def main(pipeline: Path, target: Path = TARGET) -> None:
    parts = read_folder(pipeline / "maxent_parser")
    write_folder(parts, target)
    typer.echo(f"Copied {', '.join(parts)} to {target}", err=True)


if __name__ == "__main__":
    typer.run(main)
