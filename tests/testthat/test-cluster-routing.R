data <- count_data()

# A cluster whose k-th call goes to the real worker `route(node, k)`.
roaming_cluster <- function(route, size = 2) {
  workers <- shared_cluster()
  calls <- 0
  generics <- asNamespace("parallel")
  registerS3method("sendData", "ppads_roaming", envir = generics,
    function(node, data) node$send(data)
  )
  registerS3method("recvData", "ppads_roaming", envir = generics,
    function(node) node$receive()
  )
  structure(class = "cluster", lapply(seq_len(size), function(node) {
    reply <- NULL
    send <- function(data) {
      calls <<- calls + 1
      worker <- workers[[route(node, calls)]]
      generics$sendData(worker, data)
      reply <<- generics$recvData(worker)
    }
    receive <- function() reply
    structure(list(send = send, receive = receive), class = "ppads_roaming")
  }))
}

test_that("a cluster that hands calls to any worker is refused at once", {
  in_turn <- function(node, k) k %% 2 + 1
  first_idle <- function(node, k) 1
  refuses <- function(cl, blocks) {
    expect_refusal(
      ppads_distribute(cl, blocks, portable(function(k) stop("loaded"))),
      "`cl` must keep each node on one R process"
    )
  }
  for (blocks in 1:3) refuses(roaming_cluster(in_turn), blocks)
  refuses(roaming_cluster(first_idle), 2)
  refuses(shared_cluster()[c(1, 1)], 2)
})

test_that("a call that strays at any moment is caught", {
  skip_on_cran()
  stray <- Inf
  made <- 0
  route <- function(node, k) {
    made <<- k
    if (k == stray) 3 - node else node
  }
  # With equal halves, one worker's answer could pass for the other's.
  use <- function() {
    spread <- as_distributed(data$x, 2, roaming_cluster(route))
    fit <- ppads(spread, data$y, nlambda = 3, lambda.min.ratio = 0.5)
    list(fit = fit, columns = as.matrix(spread))
  }
  steady <- use()
  expect_identical(steady$columns, data$x)
  lambda <- steady$fit$lambda
  expect_same_path(steady$fit, ppads(data$x, data$y, lambda = lambda))

  # Calls 6 and 7 only ask for the package's version.
  for (stray in setdiff(seq_len(made), 6:7)) {
    expect_error(use(), "each node on one R process", class = "ppads_error")
  }
})
