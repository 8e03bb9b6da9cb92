need("datalimited2")
series <- read.csv("series.csv")

# Both sides are given the saturation, so the package's regression trees are not timed.
assignInNamespace("fit_zbrt", function(...) list(s = 0.45), "datalimited2")
seconds <- cpu_seconds(fit <- datalimited2::ocom(series$year, series$catch, m = 0.32))
answer(seconds, quantity = fit$ref_pts$param, estimate = fit$ref_pts$q0.5)
