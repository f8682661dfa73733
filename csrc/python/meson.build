subdir('solver')
subdir('survey')
subdir('text')
