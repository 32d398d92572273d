"""The words of order sheets in other languages, so that rules need only be written for English."""
# ruff: noqa: RUF001

import re
import unicodedata
from functools import lru_cache

# No word here may commonly mean something else in an English sheet, as `van` and `do` would.
_FOREIGN = {
    "time": "zeit uhrzeit heure horaire temps hora horario tiempo tempo ora orario tijd czas "
    "godzina tid saat время 时间 時間 時刻 시간",
    "window": "fenster créneau fenêtre plage ventana franja janela finestra fascia venster okno "
    "окно интервал 窗 窗口 时段 時間帯",
    "from": "von ab beginn anfang vanaf début desde inicio dalle inizio początek "
    "начало 开始 開始 起始 시작",
    "to": "bis ende einde eind fin hasta fim até alle koniec slut конец окончание "
    "结束 結束 截止 終了 종료",
    "earliest": "früheste frühester frühestens 最早",
    "latest": "späteste spätester spätestens 最晚 最迟",
    "opens": "öffnet öffnung ouverture apertura abertura reopens",
    "closes": "schließt schließung fermeture cierre chiusura fecho",
    "morning": "vormittag vormittags matin mattina manhã ochtend 上午 午前",
    "afternoon": "nachmittag nachmittags tarde pomeriggio middag 下午 午後",
    "lunch": "mittagspause",
    "service": "servicio servizio serviço atendimento obsługi aufenthalt standzeit haltezeit "
    "stoppzeit sosta svc onsite обслуживания 服务 服務 停留 作業 滞在 서비스",
    "unloading": "entlade entladung entladen ablade déchargement descarga scarico lostijd "
    "rozładunku разгрузки разгрузка 卸货 卸貨 荷降ろし 하차",
    "duration": "dauer durée duración duração durata duur длительность 时长",
    "delivery": "liefer lieferung anlieferung livraison entrega consegna lever levering bezorg "
    "dostawy доставки 配送 送货 收货 配達 배송",
    "the": "de di du la del",
    "latitude": "breitengrad latitud latitudine breedtegraad широта 纬度 緯度 위도",
    "longitude": "längengrad longitud longitudine lengtegraad долгота 经度 經度 経度 경도",
    "coordinates": "координаты 坐标 座標 좌표",
    "weight": "gewicht poids peso waga vikt вес 重量 무게",
    "quantity": "menge anzahl quantité cantidad quantidade quantità aantal ilość количество "
    "数量 數量 수량",
    "name": "nom nombre nome naam nazwa название 名称 名稱 名前 이름",
    "price": "preis prix precio preço prezzo prijs cena",
    "demand": "bedarf demanda 需求 需求量",
    "unit": "einheit mengeneinheit unité unidad unidade unità eenheid jednostka единица "
    "单位 單位 単位 단위",
    "depot": "depósito entrepôt lager zentrallager almacén armazém magazzino magazijn magazyn "
    "склад 仓库 倉庫 配送中心 물류센터",
    "total": "summe gesamt gesamtsumme somme totale totaal suma razem итого всего "
    "合计 合計 总计 小计 합계",
    "distance": "entfernung entfernungen distanz strecke afstand afstanden odległości "
    "расстояние расстояния 距离 距離",
    "travel time": "fahrzeit fahrzeiten zeiten reistijd reistijden tiempos tempi",
    "s": "sek sekunden secondes segundos seg secondi seconden сек 秒",
    "min": "minuten minutos minuti minut mn мин минут 分 分钟 分鐘 분",
    "hours": "std stunde stunden heures horas ore uur uren godz ч час часа часов 小时 小時",
    "days": "tage tagen jours días giorni dagen dni дней дни 天",
    "g": "gr gramm grammes gramos г 克",
    "kg": "kgm kilogramm kilogrammes kilogramos кг 千克 公斤",
    "t": "tne tonnen tonelada toneladas tonnellate т тонн 吨 噸 トン 톤",
    "km": "км 公里 千米",
    "m": "metern mètres metros metri м 米",
    "piece": "stk stück pza шт 件 个",
    "carton": "karton kartons kiste kisten caja cajas 箱",
    "pallet": "palette paletten palettes palé",
}
_WORD = re.compile(r"[^\W\d_]+")
_ACCENTS = re.compile("[\u0300-\u036f]")
_SHORTEST_PART = 4  # letters, of a compound in an alphabet
_LONGEST = 100  # characters


def _folded(text: str) -> str:
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return unicodedata.normalize("NFC", bare)


_ENGLISH = {word: meaning for meaning, words in _FOREIGN.items() for word in _folded(words).split()}
_ENGLISH |= {word: word for word in ("service", "start", "end", "stop")}  # as parts of compounds


@lru_cache(maxsize=4096)
def english(text: str) -> str:
    """In lower case and word by word: `Entladezeit (Std.)` is `unloading time (hours.)`."""
    return _WORD.sub(lambda word: _compound(word[0]) or word[0], _folded(text[:_LONGEST]))


def _compound(word: str) -> str | None:
    """Only where every part is known."""
    if word in _ENGLISH:
        return _ENGLISH[word]
    shortest = _SHORTEST_PART if word[0] < "\u3000" else 1
    for cut in range(len(word) - shortest, shortest - 1, -1):
        if word[:cut] in _ENGLISH and (rest := _compound(word[cut:])):
            return f"{_ENGLISH[word[:cut]]} {rest}"
    return None
