"""Put together a results section in APA style, and the advice that stands beside it."""

from collections.abc import Hashable, Mapping

from mediation_core.reporting import effects, findings, procedure, regressions, sample
from mediation_core.reporting.details import Details
from mediation_core.reporting.document import Diagram, Document, Tables
from mediation_core.reporting.markup import joined, rich
from mediation_core.reporting.overview import seed_caution
from mediation_core.reporting.records import Results
from mediation_core.reporting.report import Report
from mediation_core.reporting.wording import Wording


def write(fit: Results, details: Details, names: Mapping[Hashable, str], decimals: int) -> Report:
    say, tables = Wording(fit, details, names, decimals), Tables()
    prose = {"Analysis": [list(procedure.model(say)), list(procedure.estimation(say))]}
    if details.descriptives:
        described = list(sample.paragraph(say, details.descriptives, tables))
        prose["Sample and Descriptive Statistics"] = [described]
    prose["Paths"] = list(regressions.paragraphs(say, tables))
    first, *rest = findings.paragraphs(say)
    pointer = rich("The effects are summarized in {where}.", where=tables.add([effects.table(say)]))
    prose["Indirect and Direct Effects"] = [[pointer, *first], *rest, list(findings.closing(say))]

    drawn = {name: say.names[name] for name in fit.model.upstream}
    diagram = Diagram(fit.model, fit.paths, drawn, decimals, say.alpha)
    sections = {heading: [*map(joined, parts)] for heading, parts in prose.items()}
    return Report(Document(sections, tables.added, diagram, _advice(say)))


def _advice(say: Wording) -> list[str]:
    fit = say.fit
    notes = [*fit.cautions, *fit.advice, *say.details.advice]
    if fit.natural:
        close = [
            f"the {n}" for i, n in effects.natural_names(say).items() if fit.natural[i].borderline
        ]
    else:
        blocks = effects.by_cause_and_outcome(say)
        close = [
            findings.subject_of(say, line, f" of {say.column(x)} on {say.names[y]}")
            + (f" when {say.place(line.at)}" if line.at else "")
            for (x, y), lines in blocks.items()
            for line in lines
            if line.borderline
        ]
    return list(dict.fromkeys(notes + [seed_caution(close)] * bool(close)))
