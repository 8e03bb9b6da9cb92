# Shared by the scripts beside it. Each reads its input from, and writes to, the current folder.

# Status 3 tells the caller that a peer is not installed.
need <- function(...) {
  for (name in c(...)) if (!requireNamespace(name, quietly = TRUE)) quit(status = 3)
}

cpu_seconds <- function(work) sum(system.time(work)[c("user.self", "sys.self")])

answer <- function(...) write.csv(data.frame(...), "answer.csv", row.names = FALSE)

set.seed(1)
