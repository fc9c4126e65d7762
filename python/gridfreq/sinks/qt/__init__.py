"""Qt displays for slow streams. The stock time sink draws only when a whole screen has arrived."""
