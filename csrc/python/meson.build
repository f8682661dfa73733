subdir('points')
subdir('solver')
subdir('survey')
subdir('text')
