module github.com/simband/simband/bench

go 1.26.0

require github.com/simband/simband v0.0.0

replace github.com/simband/simband => ../
