"""All pages' work as one file, and the copy of it that outlives a crash."""
