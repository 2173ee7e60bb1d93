from django.db import models

from apps.accounts.models import Organisation


class Paper(models.TextChoices):
    LETTER = "letter"
    A4 = "a4", "A4"


class Letterhead(models.Model):
    """How an organisation's PDFs look."""

    organisation = models.OneToOneField(Organisation, models.CASCADE, primary_key=True, related_name="+")
    logo = models.BinaryField(default=bytes)  # a PNG that Gatewatch encoded itself
    paper = models.CharField(max_length=10, choices=Paper, default=Paper.LETTER)

    def __str__(self) -> str:
        return f"Letterhead of {self.organisation}"
