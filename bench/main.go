package main

import "log"

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
func must[T any](v T, err error) T { check(err); return v }
func main()                        { prose() }
