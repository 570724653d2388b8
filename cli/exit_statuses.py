"""The exit statuses that all commands share."""

BAD_INPUT = 2
INTERRUPTED = 130
