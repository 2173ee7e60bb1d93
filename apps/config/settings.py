"""One set of settings for one computer and for a server. docs/configuration.md lists the environment variables."""

import os
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from apps import resources
from apps.config import api_settings, collector, environment

collector.tune()

DATA_DIR = environment.data_dir()
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = os.environ.get("GATEWATCH_DEBUG") == "1"
PUBLIC_URL = environment.public_url()
TRUSTED_PROXY = environment.trusted_proxy(PUBLIC_URL)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "drf_spectacular",
    "rest_framework",
    "apps.web",
    "apps.accounts",
    "apps.conditions",
    "apps.assets",
    "apps.jobs",
    "apps.inspections",
    "apps.inspections.field",
    "apps.exchange",
    "apps.reliability",
    "apps.programme",
    "apps.planning",
    "apps.planning.studies",
    "apps.reservoirs",
    "apps.reports",
    "apps.operations",
]

MIDDLEWARE = [
    "apps.web.request_ids.request_id_middleware",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "apps.operations.addresses.nul_middleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apps.operations.rates.RateLimitMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "apps.web.middleware.InputErrorMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "apps.config.urls"
WSGI_APPLICATION = "apps.config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [resources.TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "apps.web.tags", "apps.reliability.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.config.navigation.menus",
            ],
        },
    }
]

# Storage

DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = DATA_DIR / "files"  # never served as a folder: each file has a view that checks who asks
STATIC_URL = "/static/"
STATICFILES_DIRS = [resources.STATIC]
WHITENOISE_USE_FINDERS = True  # so that there is no collectstatic step to forget
WHITENOISE_MAX_AGE = 0  # browsers revalidate, so an upgrade never mixes old scripts with new pages

# Limits. docs/configuration.md lists them all.

REQUESTS_PER_MINUTE = int(environment.number("GATEWATCH_REQUESTS_PER_MINUTE", 3000, least=0, most=1e6))
MOST_BODY_BYTES = 1_010_000_000  # the largest upload, a site's archive, with its wrapping; it waits on the disk
DATA_UPLOAD_MAX_MEMORY_SIZE = 10_000_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

USE_I18N = False
USE_TZ = True
TIME_ZONE = "UTC"
LANGUAGE_CODE = "en"

# Signing in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"

# A dam's staff share one address, so a lock-out is of one name at one address.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 8
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_VERBOSE = False

# The browser's guards

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *filter(None, [urlsplit(PUBLIC_URL).hostname])]
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = PUBLIC_URL.startswith("https:")
SECURE_SSL_HOST = urlsplit(PUBLIC_URL).netloc or None
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SECURE_HSTS_SECONDS = 365 * 86_400 if SECURE_SSL_REDIRECT else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

REST_FRAMEWORK = api_settings.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api_settings.SPECTACULAR_SETTINGS

# Email

_EMAIL = environment.email(DATA_DIR)
EMAIL_BACKEND = _EMAIL["BACKEND"]
EMAIL_FILE_PATH = _EMAIL.get("FILE_PATH")  # none when there is a mail server
EMAIL_HOST, EMAIL_PORT = _EMAIL.get("HOST", ""), _EMAIL.get("PORT", 0)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _EMAIL.get("HOST_USER", ""), _EMAIL.get("HOST_PASSWORD", "")
EMAIL_USE_TLS, EMAIL_USE_SSL = _EMAIL.get("USE_TLS", False), _EMAIL.get("USE_SSL", False)
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = SERVER_EMAIL = environment.sender()

# Background work

HEARTBEAT_SECONDS = environment.number("GATEWATCH_HEARTBEAT_SECONDS", 5, least=0.1, most=60)
CELERY_BROKER_URL = environment.broker_url()
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = {
    "max_retries": 0,
    "socket_connect_timeout": 2,
    "socket_timeout": 3,
    # A worker whose acknowledgement Redis misses never takes another task. The sweeps redeliver, so none is needed.
    "ack_emulation": False,
}
if CELERY_BROKER_URL.startswith("filesystem:"):
    CELERY_BROKER_TRANSPORT = "apps.jobs.transport:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(DATA_DIR / "queue"), "polling_interval": 0.1}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_DEFAULT_QUEUE = "recompute"
CELERY_TASK_IGNORE_RESULT = True  # results are rows in the database
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} [{request_id}] {name} {message}", "style": "{"}},
    "filters": {"request_id": {"()": "apps.web.request_ids.RequestIdFilter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line", "filters": ["request_id"]}},
    "root": {"handlers": ["console"], "level": environment.log_level()},
    "loggers": {"waitress.queue": {"level": "ERROR"}},
}
