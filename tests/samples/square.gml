# Four cities in a ring.
graph [
  label "R&D ring"
  node [ id 0 label "Z&#252;rich" ]
  node [ id 1 label "Genève" ]
  node [ id 2 label "Basel" ]
  node [ id 3 label "Lugano" ]
  edge [ source 2 target 3 capacity 400 latency 1.25 ]
  edge [ source 1 target 0 LinkSpeedRaw 1000.0 latency 1.5 ]
  edge [ source 0 target 2 capacity "2.5 kbps" latency 0.5 ]
  edge [ source 1 target 3 capacity 1000 latency 2.25 ]
]
