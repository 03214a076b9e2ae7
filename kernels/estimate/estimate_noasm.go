//go:build (!amd64 && !arm64) || purego || noasm

package estimate

func scan(dst []float32, visits []visit, codes, tables []byte, j *job) {
	scanGeneric(dst, visits, codes, tables, j)
}
