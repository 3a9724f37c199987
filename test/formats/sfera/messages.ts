// Small SFERA messages about a level line of 10 km, with the timing points A, B and C.

export const at = (time) => `2026-03-01T${time}Z`;
export const zone = (id) => `<SP_Zone><IM_ID>${id}</IM_ID></SP_Zone>`;

export const point = (id, attributes = "", inner = "") =>
  `<TimingPointConstraints ${attributes}><TimingPointReference><TP_ID_Reference TP_ID="${id}"/></TimingPointReference>${inner}</TimingPointConstraints>`;
export const leaves = (time, attributes = "") =>
  `<StoppingPointDepartureDetails departureTime="${at(time)}" ${attributes}/>`;
export const due = (time) => `TP_latestArrivalTime="${at(time)}"`;
export const planned = (time) => `TP_StopSkipPass="Passing_Point" TP_PlannedLatestArrivalTime="${at(time)}"`;

export const START = point("A", "", leaves("08:00:00"));
export const END = point("C", due("08:12:00"));

export const reference = (inner = START + END, attributes = 'SP_ID="S"') =>
  `<SegmentProfileReference ${attributes}>${inner}</SegmentProfileReference>`;

export const journey = (references = reference(), attributes = "", number = "7") =>
  `<JourneyProfile ${attributes}><TrainIdentification><OTN_ID><teltsi_OperationalTrainNumber>${number}</teltsi_OperationalTrainNumber></OTN_ID></TrainIdentification>${references}</JourneyProfile>`;

export const speedProfile = (speed, inner = "", systems = "") =>
  `<StaticSpeedProfile><StaticSpeedProfileStart SSP_Speed="${speed}">${inner}</StaticSpeedProfileStart>${systems}</StaticSpeedProfile>`;

export const segment = ({
  attributes = 'SP_ID="S"',
  head = "",
  timing = '<TimingPoint TP_ID="A" location="0"/><TimingPoint TP_ID="B" location="5000"/><TimingPoint TP_ID="C" location="10000"/>',
  points = "",
  areas = "",
  speeds = speedProfile(144),
  characteristics = "",
} = {}) =>
  `<SegmentProfile ${attributes} SP_Length="10000">${head}<SP_Points>${timing}${points}</SP_Points><SP_Areas>${areas}</SP_Areas><SP_Characteristics>${speeds}${characteristics}</SP_Characteristics></SegmentProfile>`;

export const message = (...profiles) =>
  `<SFERA_G2B_ReplyMessage><G2B_ReplyPayload>${profiles.join("\n")}</G2B_ReplyPayload></SFERA_G2B_ReplyMessage>`;

export const between = (from, to) => `startEndQualifier="StartsEnds" startLocation="${from}" endLocation="${to}"`;
export const constraint = (from, to, inner) =>
  `<TemporaryConstraints ${between(from, to)}>${inner}</TemporaryConstraints>`;
export const restriction = (from, to, speed) =>
  constraint(from, to, `<AdditionalSpeedRestriction ASR_Speed="${speed}"/>`);

export const supply = (volts, amperes) =>
  `<RatedVoltage><RatedVoltageStart voltageValue="${volts}"/></RatedVoltage><CurrentLimitation><CurrentLimitationStart maxCurValue="${amperes}"/></CurrentLimitation>`;

/** One of each kind of thing that is applied. */
export const CONSTRAINED = message(
  journey(
    reference(
      START +
        point("B", planned("08:06:00")) +
        point(
          "C",
          `${due("08:20:00")} TP_alignment="Middle"`,
          '<StoppingPointInformation stoppingPointOffset="-50"/>',
        ) +
        restriction(1000, 1500, 60) +
        constraint(2000, 3000, '<TractionTotalCurrent maxCurValue="900"/>') +
        '<TemporarySignalConstraints><Signal_ID location="7000"/><SignalInformation><MaxSpeed speed="70"/></SignalInformation></TemporarySignalConstraints>',
    ),
  ),
  segment({
    points:
      '<Signal><Signal_ID location="8000"/><SignalInformation><MaxSpeed speed="100"/></SignalInformation></Signal>',
    areas: `<Tunnel ${between(100, 900)} tunnelFactor="40"/><AxleLoadSpeedProfile ${between(4000, 4200)} axleLoadCategory="C4" newSpeedLevel="50"/>`,
    speeds: speedProfile(144, '<SpecificSSP V_DIFF="120"/>'),
    characteristics: supply(1500, 4000),
  }),
);
