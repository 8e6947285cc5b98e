"""Care of a results folder: nothing of the user's is lost, and nothing old passes for new."""

# Within the results, and within each dataset's folder, the folder that is pphscan's alone.
HIDDEN = ".pphscan"
REPORT = "report.html"
