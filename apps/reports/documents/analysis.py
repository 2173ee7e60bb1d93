"""Any finished analysis as a document."""

from apps.jobs.kinds import KINDS
from apps.jobs.models import Job
from apps.presentation.blocks import Heading, Note
from apps.presentation.pdf import Document
from apps.presentation.text import day
from apps.reports.documents.inputs import input_blocks
from apps.reports.documents.notices import unreal

_OUTDATED = Note("Run it again for a current result.", "warning", "The site has changed since this analysis ran.")


def analysis_document(job: Job) -> Document:
    kind = KINDS[job.kind]
    results = list(kind.blocks_of(job))
    if not results or not isinstance(results[0], Heading):
        results.insert(0, Heading("Results"))
    inputs = input_blocks(kind.inputs, job.inputs, kind.options(job.site))
    cautions = unreal(synthetic=job.site.synthetic, assumed=job.site.assumed) if job.site else ()
    return Document(
        title=job.title,
        subtitle=job.site.name if job.site else "",
        date=job.as_of,
        author=str(job.owner),
        reference=f"Analysis {job.pk}",
        facts=[("Run by", str(job.owner)), ("Date", day(job.as_of))],
        notices=[*cautions, *([_OUTDATED] if job.outdated else [])],
        blocks=[*results, *([Heading("Inputs of this run"), *inputs] if inputs else [])],
    )
