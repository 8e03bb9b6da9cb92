need("LBSPR")
library(LBSPR)
table <- read.csv("lengths.csv")

life <- new("LB_pars", verbose = FALSE)
life@Linf <- 48.9
life@MK <- 1.41
life@L50 <- 26
life@L95 <- 27.5
life@BinWidth <- 1
lengths <- new("LB_lengths", verbose = FALSE)
lengths@LMids <- table[[1]]
lengths@LData <- as.matrix(table[-1])
lengths@NYears <- ncol(lengths@LData)
lengths@Years <- seq_len(lengths@NYears)

seconds <- cpu_seconds(fit <- LBSPRfit(life, lengths, verbose = FALSE))
answer(seconds, spr = fit@SPR)
