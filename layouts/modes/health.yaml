# Loop health. A drill has none, since it would name the fault that the trainee is to find.
format: 1
screens:
  - {name: Health, modes: [sim, shadow, replay], rows: [{widget: health}]}
