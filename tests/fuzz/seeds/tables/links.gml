Creator "a generator"
graph
[
  directed 1
  comment "two
lines ]"
  node [ id 1 graphics [ x 1 id 9 ] ]
  edge [ source 2 target 1 value 1.5 ]
  # a comment
  edge [ weight 2 value 7 target 3 source 1 ]
  node [ id 4 ]
]
