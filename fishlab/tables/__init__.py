"""Series, lengths, seasons and life histories: what each table holds, and its checks."""
