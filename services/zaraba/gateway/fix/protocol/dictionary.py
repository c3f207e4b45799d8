"""These tables hold as much of FIX 4.4 as it takes to validate an inbound message."""

from __future__ import annotations

import re
from collections.abc import Callable
from string import ascii_letters, ascii_uppercase, digits
from typing import Final

from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.wire import read_timestamp
from zaraba.rulebook.numbers import plain_units

HIGHEST_TAG: Final = tags.LEG_INTEREST_ACCRUAL_DATE
HEADER: Final = frozenset(
    [
        tags.BEGIN_STRING,
        tags.BODY_LENGTH,
        tags.MSG_SEQ_NUM,
        tags.MSG_TYPE,
        tags.POSS_DUP_FLAG,
        tags.SENDER_COMP_ID,
        tags.SENDER_SUB_ID,
        tags.SENDING_TIME,
        tags.TARGET_COMP_ID,
        tags.TARGET_SUB_ID,
        tags.SECURE_DATA_LEN,
        tags.SECURE_DATA,
        tags.POSS_RESEND,
        tags.ON_BEHALF_OF_COMP_ID,
        tags.ON_BEHALF_OF_SUB_ID,
        tags.ORIG_SENDING_TIME,
        tags.DELIVER_TO_COMP_ID,
        tags.DELIVER_TO_SUB_ID,
        tags.SENDER_LOCATION_ID,
        tags.TARGET_LOCATION_ID,
        tags.ON_BEHALF_OF_LOCATION_ID,
        tags.DELIVER_TO_LOCATION_ID,
        tags.XML_DATA_LEN,
        tags.XML_DATA,
        tags.MESSAGE_ENCODING,
        tags.LAST_MSG_SEQ_NUM_PROCESSED,
        tags.NO_HOPS,
        tags.HOP_COMP_ID,
        tags.HOP_SENDING_TIME,
        tags.HOP_REF_ID,
    ]
)
TRAILER: Final = frozenset([tags.SIGNATURE, tags.SIGNATURE_LENGTH])
REQUIRED_HEADER: Final = (
    tags.MSG_SEQ_NUM,
    tags.SENDER_COMP_ID,
    tags.SENDING_TIME,
    tags.TARGET_COMP_ID,
)
MESSAGE_TYPES: Final = frozenset(
    [
        *(set(digits + ascii_letters) - set("IOU")),
        *(f"A{letter}" for letter in ascii_uppercase),
        *(f"B{letter}" for letter in "ABCDEFGH"),
    ]
)

# Session messages may hold only these tags. Others may hold any standard tag; most are ignored.
SESSION_TAGS: Final = {
    msg_types.HEARTBEAT: {tags.TEST_REQ_ID},
    msg_types.TEST_REQUEST: {tags.TEST_REQ_ID},
    msg_types.RESEND_REQUEST: {tags.BEGIN_SEQ_NO, tags.END_SEQ_NO},
    msg_types.REJECT: {
        tags.REF_SEQ_NUM,
        tags.TEXT,
        tags.ENCODED_TEXT_LEN,
        tags.ENCODED_TEXT,
        tags.REF_TAG_ID,
        tags.REF_MSG_TYPE,
        tags.SESSION_REJECT_REASON,
    },
    msg_types.SEQUENCE_RESET: {tags.NEW_SEQ_NO, tags.GAP_FILL_FLAG},
    msg_types.LOGOUT: {tags.TEXT, tags.ENCODED_TEXT_LEN, tags.ENCODED_TEXT},
    msg_types.LOGON: {
        tags.RAW_DATA_LENGTH,
        tags.RAW_DATA,
        tags.ENCRYPT_METHOD,
        tags.HEART_BT_INT,
        tags.RESET_SEQ_NUM_FLAG,
        tags.REF_MSG_TYPE,
        tags.MAX_MESSAGE_SIZE,
        tags.NO_MSG_TYPES,
        tags.MSG_DIRECTION,
        tags.TEST_MESSAGE_INDICATOR,
        tags.USERNAME,
        tags.PASSWORD,
        tags.NEXT_EXPECTED_MSG_SEQ_NUM,
    },
}
REQUIRED: Final = {
    msg_types.TEST_REQUEST: (tags.TEST_REQ_ID,),
    msg_types.RESEND_REQUEST: (tags.BEGIN_SEQ_NO, tags.END_SEQ_NO),
    msg_types.REJECT: (tags.REF_SEQ_NUM,),
    msg_types.SEQUENCE_RESET: (tags.NEW_SEQ_NO,),
    msg_types.LOGON: (tags.ENCRYPT_METHOD, tags.HEART_BT_INT),
    msg_types.NEW_ORDER_SINGLE: (
        tags.CL_ORD_ID,
        tags.ORD_TYPE,
        tags.SIDE,
        tags.SYMBOL,
        tags.TRANSACT_TIME,
    ),
    msg_types.NEW_ORDER_LIST: (tags.LIST_ID, tags.NO_ORDERS),
    msg_types.ORDER_CANCEL_REQUEST: (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.SYMBOL),
    msg_types.ORDER_CANCEL_REPLACE_REQUEST: (
        tags.CL_ORD_ID,
        tags.ORD_TYPE,
        tags.ORIG_CL_ORD_ID,
        tags.SIDE,
        tags.SYMBOL,
        tags.TRANSACT_TIME,
    ),
    msg_types.ORDER_STATUS_REQUEST: (tags.CL_ORD_ID,),
    msg_types.QUOTE_REQUEST: (tags.QUOTE_REQ_ID, tags.NO_RELATED_SYM),
    msg_types.MARKET_DATA_REQUEST: (
        tags.MD_REQ_ID,
        tags.SUBSCRIPTION_REQUEST_TYPE,
        tags.MARKET_DEPTH,
        tags.NO_RELATED_SYM,
    ),
    msg_types.SECURITY_DEFINITION_REQUEST: (tags.SECURITY_REQ_ID, tags.SECURITY_REQUEST_TYPE),
    msg_types.SECURITY_STATUS_REQUEST: (
        tags.SECURITY_STATUS_REQ_ID,
        tags.SYMBOL,
        tags.SUBSCRIPTION_REQUEST_TYPE,
    ),
    msg_types.TRADING_SESSION_STATUS_REQUEST: (
        tags.TRAD_SES_REQ_ID,
        tags.SUBSCRIPTION_REQUEST_TYPE,
    ),
    msg_types.MASS_QUOTE: (tags.QUOTE_ID, tags.NO_QUOTE_ENTRIES),
    msg_types.ORDER_MASS_CANCEL_REQUEST: (tags.CL_ORD_ID, tags.MASS_CANCEL_REQUEST_TYPE),
    msg_types.SECURITY_LIST_REQUEST: (tags.SECURITY_REQ_ID, tags.SECURITY_LIST_REQUEST_TYPE),
    msg_types.NEW_ORDER_MULTILEG: (tags.CL_ORD_ID, tags.ORD_TYPE, tags.SIDE, tags.TRANSACT_TIME),
    msg_types.MULTILEG_ORDER_CANCEL_REPLACE: (
        tags.CL_ORD_ID,
        tags.ORD_TYPE,
        tags.ORIG_CL_ORD_ID,
        tags.SIDE,
        tags.TRANSACT_TIME,
    ),
    msg_types.TRADE_CAPTURE_REPORT: (tags.TRADE_REPORT_ID, tags.TRD_TYPE, tags.TRADE_REPORT_TYPE),
    msg_types.ORDER_MASS_STATUS_REQUEST: (tags.MASS_STATUS_REQ_ID, tags.MASS_STATUS_REQ_TYPE),
    msg_types.RFQ_REQUEST: (tags.RFQ_REQ_ID, tags.NO_RELATED_SYM),
}

_INSTRUMENT: Final = {
    tags.SECURITY_ID_SOURCE,
    tags.SECURITY_ID,
    tags.SYMBOL,
    tags.SYMBOL_SFX,
    tags.SECURITY_DESC,
    tags.SECURITY_TYPE,
    tags.MATURITY_MONTH_YEAR,
    tags.PUT_OR_CALL,
    tags.STRIKE_PRICE,
    tags.SECURITY_EXCHANGE,
    tags.CONTRACT_MULTIPLIER,
    tags.PRODUCT,
    tags.CFI_CODE,
    tags.MATURITY_DATE,
    tags.SECURITY_SUB_TYPE,
}
_LEG: Final = {
    *range(tags.LEG_SYMBOL, tags.LEG_SIDE + 1),
    tags.LEG_CURRENCY,
    tags.LEG_POSITION_EFFECT,
    tags.LEG_COVERED_OR_UNCOVERED,
    tags.LEG_PRICE,
    tags.LEG_SETTL_TYPE,
    tags.LEG_SETTL_DATE,
    tags.LEG_REF_ID,
    tags.LEG_QTY,
    tags.LEG_SWAP_TYPE,
    tags.LEG_SECURITY_SUB_TYPE,
    tags.LEG_CONTRACT_SETTL_MONTH,
    tags.LEG_INTEREST_ACCRUAL_DATE,
}
# An entry of these groups is a whole order, quote or side, and may hold nearly any tag.
OPEN_GROUPS: Final = frozenset([tags.NO_ORDERS, tags.NO_QUOTE_ENTRIES, tags.NO_SIDES])
# A group's count tag maps to the tag that starts each entry, and the others that an entry may have.
GROUPS: Final[dict[int, tuple[int, set[int]]]] = {
    tags.NO_ORDERS: (tags.CL_ORD_ID, set()),
    tags.NO_ALLOCS: (
        tags.ALLOC_ACCOUNT,
        {
            tags.ALLOC_QTY,
            tags.INDIVIDUAL_ALLOC_ID,
            tags.ALLOC_ACCT_ID_SOURCE,
            tags.ALLOC_SETTL_CURRENCY,
        },
    ),
    tags.NO_RELATED_SYM: (tags.SYMBOL, _INSTRUMENT),
    tags.NO_STIPULATIONS: (tags.STIPULATION_TYPE, {tags.STIPULATION_VALUE}),
    tags.NO_MD_ENTRY_TYPES: (tags.MD_ENTRY_TYPE, set()),
    tags.NO_QUOTE_ENTRIES: (tags.QUOTE_ENTRY_ID, set()),
    tags.NO_MSG_TYPES: (tags.REF_MSG_TYPE, {tags.MSG_DIRECTION}),
    tags.NO_TRADING_SESSIONS: (tags.TRADING_SESSION_ID, {tags.TRADING_SESSION_SUB_ID}),
    tags.NO_PARTY_IDS: (
        tags.PARTY_ID,
        {
            tags.PARTY_ID_SOURCE,
            tags.PARTY_ROLE,
            tags.PARTY_SUB_ID,
            tags.NO_PARTY_SUB_IDS,
            tags.PARTY_SUB_ID_TYPE,
        },
    ),
    tags.NO_SECURITY_ALT_ID: (tags.SECURITY_ALT_ID, {tags.SECURITY_ALT_ID_SOURCE}),
    tags.NO_SIDES: (tags.SIDE, set()),
    tags.NO_LEGS: (tags.LEG_SYMBOL, _LEG),
    tags.NO_HOPS: (tags.HOP_COMP_ID, {tags.HOP_SENDING_TIME, tags.HOP_REF_ID}),
    tags.NO_UNDERLYINGS: (
        tags.UNDERLYING_SYMBOL,
        {
            *range(tags.UNDERLYING_SECURITY_ID_SOURCE, tags.UNDERLYING_CURRENCY + 1),
            tags.UNDERLYING_PRODUCT,
            tags.UNDERLYING_CFI_CODE,
            tags.UNDERLYING_MATURITY_DATE,
        },
    ),
    tags.NO_EVENTS: (tags.EVENT_TYPE, {tags.EVENT_DATE, tags.EVENT_PX, tags.EVENT_TEXT}),
}

_COUNT: Final = re.compile(r"0{0,9}[0-9]{1,9}").fullmatch
_DECIMAL: Final = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)").fullmatch


def is_count(text: str) -> bool:
    """Digits are bounded, so that no number is costly to read and MsgSeqNum(34) fits in 32 bits."""
    return (len(text) <= 9 and text.isascii() and text.isdigit()) or _COUNT(text) is not None


def _is_decimal(text: str) -> bool:
    return plain_units(text, 4) >= 0 or _DECIMAL(text) is not None


FORMATS: Final[dict[int, Callable[[str], object]]] = {
    **dict.fromkeys(
        [
            tags.BEGIN_SEQ_NO,
            tags.END_SEQ_NO,
            tags.MSG_SEQ_NUM,
            tags.NEW_SEQ_NO,
            tags.REF_SEQ_NUM,
            tags.HEART_BT_INT,
            tags.MARKET_DEPTH,
            *GROUPS,
        ],
        is_count,
    ),
    **dict.fromkeys(
        [
            tags.LAST_PX,
            tags.LAST_QTY,
            tags.ORDER_QTY,
            tags.PRICE,
            tags.STOP_PX,
            tags.MIN_QTY,
            tags.MAX_FLOOR,
            tags.BID_PX,
            tags.OFFER_PX,
            tags.BID_SIZE,
            tags.OFFER_SIZE,
            tags.LEG_RATIO_QTY,
        ],
        _is_decimal,
    ),
    **dict.fromkeys(
        [tags.SENDING_TIME, tags.TRANSACT_TIME, tags.ORIG_SENDING_TIME, tags.EXPIRE_TIME],
        lambda text: read_timestamp(text) is not None,
    ),
    **dict.fromkeys(
        [
            tags.POSS_DUP_FLAG,
            tags.POSS_RESEND,
            tags.GAP_FILL_FLAG,
            tags.RESET_SEQ_NUM_FLAG,
            tags.LOSS_CUT,
        ],
        re.compile("[YN]").fullmatch,
    ),
    tags.EXPIRE_DATE: re.compile("[0-9]{8}").fullmatch,
}
VALUES: Final = {
    tags.HANDL_INST: frozenset("123"),
    tags.ORD_TYPE: frozenset("123456789ABCDEFGHIJKLMP"),
    tags.SIDE: frozenset("123456789ABCDEFG"),
    tags.TIME_IN_FORCE: frozenset("01234567"),
    tags.ENCRYPT_METHOD: frozenset("0"),
    tags.SUBSCRIPTION_REQUEST_TYPE: frozenset("012"),
    tags.MASS_CANCEL_REQUEST_TYPE: frozenset("1234567"),
    tags.SELF_MATCH_PREVENTION_INSTRUCTION: frozenset("123"),
}
