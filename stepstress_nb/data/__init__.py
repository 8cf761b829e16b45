"""Plans, samples, files and the bundled data sets."""
