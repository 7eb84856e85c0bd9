# The least there can be: clients connect to 127.0.0.1:11211, and keys spread over three nodes.
pools:
  main:
    servers: # edit this list and save: that is a warm resize
      - 127.0.0.1:11212
      - 127.0.0.1:11213
      - 127.0.0.1:11214
