"""The index of capped.yaml in each peer. These run in the peers' environment, as

python -m benchmarks.peers.with_bt DATA OUT
"""
