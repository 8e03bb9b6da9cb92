need("LBPA", "readxl", "openxlsx", "areaplot")
books <- sort(list.files(pattern = "xlsx$"))

fit_book <- function(book) LBPA::LBPA_fits(book, FALSE, FALSE)$vars2$Fcur
invisible(fit_book(books[1]))  # So that loading and compiling are not timed.
seconds <- cpu_seconds(f <- vapply(books, fit_book, numeric(1)))
answer(seconds, f)
