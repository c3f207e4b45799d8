"""What a real broker needs for TLS, SCRAM and ACLs."""

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.protocol.admin import CreateAclsRequest
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_pem_private_key,
)

_SECURE = """
listeners=PLAINTEXT://127.0.0.1:{{port}},CONTROLLER://127.0.0.1:{{controller_port}},SAFE://127.0.0.1:{safe}
advertised.listeners=PLAINTEXT://127.0.0.1:{{port}},SAFE://127.0.0.1:{safe}
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SAFE:SASL_SSL
listener.name.safe.sasl.enabled.mechanisms=SCRAM-SHA-512
listener.name.safe.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
ssl.keystore.type=PEM
ssl.keystore.location={folder}/server.pem
ssl.truststore.type=PEM
ssl.truststore.location={folder}/ca.pem
"""  # noqa: E501
ASKS_FOR_CERTIFICATE = "listener.name.safe.ssl.client.auth=required\n"
# Only the test itself uses the plain listener, where everyone is anonymous.
ENFORCES_ACLS = """
authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer
super.users=User:ANONYMOUS
"""
# The numbers of Kafka's protocol.
_TOPIC, _ALLOW = 2, 3
_PATTERNS = {"literal": 3, "prefix": 4}
_OPERATIONS = {
    "Read": 3,
    "Write": 4,
    "Create": 5,
    "Delete": 6,
    "Describe": 8,
    "DescribeConfigs": 10,
    "AlterConfigs": 11,
}


def key_and_certificate(authority):
    issued = authority.issue_cert("127.0.0.1")
    key = load_pem_private_key(issued.private_key_pem.bytes(), None)
    pem = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    return pem + issued.cert_chain_pems[0].bytes()


def secure_listener(authority, port, folder):
    """The settings of a second listener, whose files are written to the folder."""
    authority.cert_pem.write_to_path(folder / "ca.pem")
    (folder / "server.pem").write_bytes(key_and_certificate(authority))
    return _SECURE.format(safe=port, folder=folder)


def scram_user(name, password):
    return f"--add-scram=SCRAM-SHA-512=[name={name},password={password}]"


async def allow(broker, kafka_users):
    """What Strimzi's user operator would do with the ACLs of these manifests."""
    await (admin := AIOKafkaAdminClient(bootstrap_servers=broker.address)).start()
    try:
        for user in kafka_users:
            principal = f"User:{user['metadata']['name']}"
            for acl in user["spec"]["authorization"]["acls"]:
                topic = acl["resource"]["name"], _PATTERNS[acl["resource"]["patternType"]]
                for operation in map(_OPERATIONS.get, acl["operations"]):
                    request = CreateAclsRequest(_TOPIC, *topic, principal, "*", operation, _ALLOW)
                    answer = await admin._send_request(request)
                    assert [code for code, _ in answer.creation_responses] == [0]
    finally:
        await admin.close()
