from apps.exchange import uploads
from apps.jobs.sweeps import every

every(seconds=3600)(uploads.sweep_uploads)
