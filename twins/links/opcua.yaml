# A link to an OPC UA server. Test it with `stoker twin check opcua.yaml`.
twin: grate-steam
source:
  opcua:
    url: "opc.tcp://127.0.0.1:4840/"
    security: none
    # On a plant network, sign and encrypt. The check prints the fingerprint to compare and trust.
    # security: basic256sha256
    # trust: "sha256:..."
    # user: stoker
    # password_env: STOKER_OPCUA_PASSWORD
signals:
  steam: {node: "ns=2;s=Line1.Steam"}
  steam.sp: {node: "ns=2;s=Line1.SteamSetpoint"}
  o2: {node: "nsu=urn:example:plant;s=Line1.O2"}  # a URI outlasts a change of index
  o2.sp: {value: 8.4}
  ram: {node: "ns=2;s=Line1.Ram"}
  grate: {node: "ns=2;s=Line1.Grate"}
  primary_air: {node: "ns=2;i=1001"}
  secondary_air.position: {node: "ns=2;i=1002"}
